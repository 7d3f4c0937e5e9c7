Route #1: 7 8 10 11 9 6 4
Route #2: 20 24 27 29 30 28 49 47
Route #3: 25 26 23 22 21
Route #4: 42 41 40 72 61 64 68
Route #5: 43 44 46 45 48 51 50 52
Route #6: 53 56 58 60
Route #7: 57 55 54 59
Route #8: 63 74
Route #9: 67 65 62 66 69
Route #10: 75 1 2 91 89
Route #11: 90 87 86 83 84 88
Route #12: 13 17 18 19 15 16 14 12 3
Route #13: 32 33 31 35 37 38 39 36 34
Route #14: 81 78 76 71 70 73 77 79 80 82 85
Route #15: 98 96 95 94 92 93 97 100 99 5
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2"]
Cost 951.7

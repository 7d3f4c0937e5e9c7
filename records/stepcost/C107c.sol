Route #1: 5 3 4 1 75
Route #2: 7 8 10 11 9 2
Route #3: 20 24 29 30 28 26 6
Route #4: 25 27 23 22 21
Route #5: 43 42 41 45 48 51 50 52 49
Route #6: 55 54 53 56
Route #7: 57 58 60 59
Route #8: 63 74
Route #9: 67 65 62 40 44 46 47
Route #10: 83 84 85 88 89
Route #11: 90 87 86 82 72 61 64 68
Route #12: 96 95 97 100 99
Route #13: 98 94 92 93 91
Route #14: 13 17 18 19 15 16 14 12
Route #15: 32 33 31 35 37 38 39 36 34
Route #16: 81 78 76 71 70 73 77 79 80 66 69
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2"]
Cost 959.9

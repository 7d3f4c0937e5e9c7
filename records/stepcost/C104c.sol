Route #1: 7 6 8
Route #2: 20 25 29 30 11 9
Route #3: 21 22 24 27 28 26 23
Route #4: 43 40 44 45 48 51 50 52 49 47
Route #5: 53 56 58 60
Route #6: 55 54 57 59
Route #7: 63 74
Route #8: 67 65 62 66 69
Route #9: 72 61 64 68 41 42 46
Route #10: 87 86 83 84 85 89
Route #11: 90 91 75 1 2 4 3
Route #12: 13 17 18 19 15 16 14 12 10
Route #13: 32 33 31 35 37 38 39 36 34
Route #14: 81 78 76 71 70 73 77 79 80 82 88
Route #15: 98 96 95 94 92 93 97 100 99 5
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2"]
Cost 936.5

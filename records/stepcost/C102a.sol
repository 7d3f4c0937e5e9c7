Route #1: 7 6 4 3 5
Route #2: 8 10 9 2 1 75
Route #3: 13 12 15 11
Route #4: 17 18 19 16 14
Route #5: 20 24 25 22 21
Route #6: 32 33 35 31
Route #7: 37 38 39 36 34
Route #8: 41 40 44 45 48 51 50 52 49 47
Route #9: 43 42 46 61 64 68 69
Route #10: 55 56 58 60 59
Route #11: 57 54 53
Route #12: 63 74
Route #13: 67 65 62 66
Route #14: 81 78 76 79 80 72
Route #15: 83 82 71 70 73 77
Route #16: 86 84 85 88 89
Route #17: 90 87 27 29 30 28 26 23
Route #18: 94 92 93 97
Route #19: 98 100 99 96 95 91
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1"]
Cost 6107

Route #1: 5 3 4 1 75
Route #2: 7 8 10
Route #3: 13 16 14 12
Route #4: 17 18 19 15 11
Route #5: 20 24 25 22 21
Route #6: 27 29 30 9 6 2 91
Route #7: 31 35 37 38 39
Route #8: 32 33 36 34
Route #9: 42 40 45 48 51 50 52 49 47
Route #10: 43 41 44 46 28 26 23
Route #11: 53 56 58 60
Route #12: 57 55 54 59
Route #13: 63 74
Route #14: 67 65 62 72 61 64 68 66 69
Route #15: 78 76 70 73 77 79 80
Route #16: 81 71 82 83 84
Route #17: 90 87 86 85 88
Route #18: 94 92 93 97
Route #19: 98 95 96 100 99 89
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1"]
Cost 6107

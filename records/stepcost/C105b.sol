Route #1: 5 7 8 10 11 9 6
Route #2: 13 17 18 19 14
Route #3: 15 16 12
Route #4: 20 24 27 29 30 28 49 47
Route #5: 25 26 23 22 21
Route #6: 31 35 37 38 39
Route #7: 32 33 36 34
Route #8: 41 44 46 45 48 51 50 52
Route #9: 43 42 40 72 61 64 68 69
Route #10: 55 54 58 60
Route #11: 57 53 56 59
Route #12: 63 74
Route #13: 67 65 62 66
Route #14: 76 71 70 73 77 79 80
Route #15: 78 81 83 82 84
Route #16: 87 86 85 88 91
Route #17: 90 3 4 2 1 75
Route #18: 94 92 93 97
Route #19: 98 96 95 100 99 89
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1"]
Cost 1548

Route #1: 5 3 4 1 75
Route #2: 7 8 10
Route #3: 13 16 14 12
Route #4: 17 18 19 15 30
Route #5: 20 31 35 37 46 47
Route #6: 24 25 27 28 26 23
Route #7: 32 33 29 21
Route #8: 42 38 39 36 34
Route #9: 43 41 40 44 45 48 51 50 52 49
Route #10: 53 56 58 60
Route #11: 57 55 54 59
Route #12: 63 74
Route #13: 67 65 62 72 61 64 68 66 69
Route #14: 76 71 70 73 77 79 80
Route #15: 81 78 83 82 84
Route #16: 87 86 85 88 91
Route #17: 90 11 9 6 2 22
Route #18: 94 92 93 97
Route #19: 98 96 95 100 99 89
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1"]
Cost 6107

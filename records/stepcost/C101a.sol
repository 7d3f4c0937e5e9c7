Route #1: 5 3 6 4
Route #2: 25 28 26 23 21
Route #3: 63 74
Route #4: 67 65 62 66 69
Route #5: 24 27 10 9 2 1 75
Route #6: 32 33 29 22
Route #7: 43 41 40 44 46 45 48 51
Route #8: 87 86 83 85 88
Route #9: 7 8 82 84 89 91
Route #10: 13 18 15 11
Route #11: 17 19 16 14 12
Route #12: 20 30 39 36 34 50 52 49
Route #13: 42 31 35 37 38
Route #14: 55 53 56 58 59
Route #15: 57 54 60
Route #16: 90 95 92 93
Route #17: 98 96 94 97 100 99
Route #18: 76 71 70 73 77 79 80
Route #19: 81 78 72 61 64 68 47
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1"]
Cost 6107

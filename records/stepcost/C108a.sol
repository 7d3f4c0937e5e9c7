Route #1: 5 3 4 1 75
Route #2: 7 8 6
Route #3: 13 16 14 12
Route #4: 17 18 19 15 29
Route #5: 20 25 28 26 23
Route #6: 24 27 30 10 11 9 2 89
Route #7: 31 35 37 38 39
Route #8: 32 33 36 34
Route #9: 41 40 42 44 46 49 47
Route #10: 43 45 48 51 50 52 22 21
Route #11: 53 56 58 60
Route #12: 57 54 55 59
Route #13: 63 74
Route #14: 67 65 62 72 61 64 68 66 69
Route #15: 76 71 70 73 77 79 80
Route #16: 81 78 82 88
Route #17: 87 86 83 84 85 91
Route #18: 90 98 94 97 100 99
Route #19: 96 95 93 92
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1"]
Cost 6107

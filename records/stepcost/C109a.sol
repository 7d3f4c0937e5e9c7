Route #1: 5 3 4 1 75
Route #2: 7 8 6 2 91
Route #3: 13 19 16 12
Route #4: 17 18 14 15 30
Route #5: 20 24 25 27 28 26
Route #6: 21 23 22
Route #7: 29 31 35 51 45 48 50 52 49
Route #8: 32 33 10 11 9
Route #9: 37 38 39 36 34
Route #10: 43 42 41 40 44 46 47
Route #11: 55 53 56 58 59
Route #12: 57 54 60
Route #13: 63 74
Route #14: 67 65 62 72 61 64 68 66 69
Route #15: 76 71 70 73 77 79 80
Route #16: 81 78 82 85
Route #17: 90 87 86 83 84 88
Route #18: 95 92 93 89
Route #19: 98 96 94 97 100 99
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1"]
Cost 6107

Route #1: 7 8 6
Route #2: 24 25 27 28 26 23
Route #3: 63 74
Route #4: 67 65 62 66 69
Route #5: 5 3 10 9 4 2 21
Route #6: 32 33 29 22
Route #7: 43 42 41 40 44 48 51 50 49
Route #8: 90 85 88 91 75
Route #9: 13 16 14 12
Route #10: 17 18 19 15 11
Route #11: 20 98 95 97 99
Route #12: 30 38 39 36 34 52
Route #13: 31 35 37 46 45 47
Route #14: 55 54 53 60 59
Route #15: 57 56 58
Route #16: 87 86 83 82 72 61 64 68
Route #17: 96 94 92 93 100
Route #18: 76 71 70 73 77 79 80
Route #19: 81 78 84 89 1
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1"]
Cost 6107

Route #1: 20 24 27 26 23 22 21
Route #2: 63 74
Route #3: 67 65 62 66
Route #4: 5 3 7 8 4 91
Route #5: 10 9 6 2 1 75
Route #6: 25 29 30 28 49 47
Route #7: 41 44 46 45 48 51 50 52
Route #8: 43 42 40 72 61 64 68 69
Route #9: 87 86 85 88 89
Route #10: 13 17 15 11
Route #11: 18 19 16 14 12
Route #12: 31 35 38 39 34
Route #13: 32 33 37 36
Route #14: 55 54 53 60 59
Route #15: 57 56 58
Route #16: 90 98 96 97 100 99
Route #17: 95 94 93 92
Route #18: 76 71 70 73 77 79 80
Route #19: 81 78 82 83 84
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1"]
Cost 1548

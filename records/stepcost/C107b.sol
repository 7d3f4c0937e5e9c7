Route #1: 5 3 4 1 75
Route #2: 7 8 10
Route #3: 13 17 15 30
Route #4: 18 19 16 14 12
Route #5: 20 24 27 29 46 50 49 47
Route #6: 25 28 26 23 21
Route #7: 31 35 38 39 34
Route #8: 32 33 37 36
Route #9: 43 42 41 40 44 45 48 51 52
Route #10: 53 56 58 60
Route #11: 57 55 54 59
Route #12: 63 74
Route #13: 67 65 62 72 61 64 68 66 69
Route #14: 76 71 70 73 77 79 80
Route #15: 81 78 86 83 82 89
Route #16: 87 84 85 88
Route #17: 90 11 9 6 2 22
Route #18: 94 92 93 97
Route #19: 98 96 95 100 99 91
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1"]
Cost 1547

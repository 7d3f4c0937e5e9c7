Route #1: 5 3 4 1 75
Route #2: 7 8 10
Route #3: 13 17 15 11
Route #4: 18 19 16 14 12
Route #5: 20 24 25 28 26 23
Route #6: 27 29 30 9 6 2 91
Route #7: 31 35 37 38 39
Route #8: 32 33 36 34
Route #9: 41 40 44 45 48 51 50 52 49 47
Route #10: 43 42 46 22 21
Route #11: 53 56 58 60
Route #12: 57 55 54 59
Route #13: 67 65 63 62 66
Route #14: 74 72 61 64 68 69
Route #15: 78 76 71 82 84 89
Route #16: 81 70 73 77 79 80
Route #17: 87 86 83 85 88
Route #18: 90 98 95 96 100 99
Route #19: 94 92 93 97
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1"]
Cost 1547

Route #1: 2 40 53
Route #2: 27 88
Route #3: 28 77
Route #4: 31
Route #5: 58 21
Route #6: 59 92
Route #7: 69 1 50
Route #8: 76 26
Route #9: 89 52
Route #10: 95 99
Route #11: 87 13
Route #12: 94 96 97
Route #13: 12 54 55 25
Route #14: 68 24 29
Route #15: 6 61 16 44 100 98
Route #16: 7 19 48 82
Route #17: 18 8 83 5 93
Route #18: 72 75 41 22 74
Route #19: 80 3 79 81 33
Route #20: 10 63 90 32 9 51
Route #21: 57 15 43 38 91 85
Route #22: 60 84 17 86 14 42 37
Route #23: 56 23 67 39 4 73
Route #24: 62 11 64 49 36 47 46 45
Route #25: 70 30 20 66 65 35 71 34 78
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type4", "type4", "type4"]
Cost 451

Route #1: 1 28
Route #2: 76 77
Route #3: 89 99 6
Route #4: 12 26 53
Route #5: 27 69 31
Route #6: 40 21 58
Route #7: 50 30 10
Route #8: 52 11 62 88
Route #9: 60 45 8 82
Route #10: 87 13
Route #11: 93 17 5
Route #12: 95 92 59
Route #13: 97 96 94
Route #14: 2 57 15 42 43 14 100 91 37
Route #15: 3 79 29 24 55 25 54 80
Route #16: 7 19 64 49 36 46 83
Route #17: 33 81 78 68
Route #18: 48 47 18
Route #19: 51 9 71 66 20 70
Route #20: 63 90 32 65 35 34
Route #21: 72 75 22 41 74
Route #22: 84 61 16 85
Route #23: 98 44 38 86
Route #24: 73 23 67 39 56 4
Vehicles: ["type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type4"]
Cost 462.4

Route #1: 18 89
Route #2: 21 58
Route #3: 27 76
Route #4: 28 77
Route #5: 31
Route #6: 50 1
Route #7: 92 59
Route #8: 95 99
Route #9: 12 26 53
Route #10: 87 13
Route #11: 94 96 97
Route #12: 2 73 56 75 40
Route #13: 4 39
Route #14: 7 19 62 88
Route #15: 29 24 68
Route #16: 42 14 100 37
Route #17: 69 30 90 10
Route #18: 33 81 79 3 80
Route #19: 52 8 83 5 93 6
Route #20: 82 47 48
Route #21: 85 61 16 84
Route #22: 23 67 25 55 54
Route #23: 51 9 71 20 32 70
Route #24: 72 74 22 41 57 15 43
Route #25: 98 86 38 44 91
Route #26: 11 64 49 36 46 45 17 60
Route #27: 63 66 65 35 34 78
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3"]
Cost 452

Route #1: 21 58
Route #2: 28 77
Route #3: 50 76
Route #4: 89 18 6
Route #5: 92 59
Route #6: 99 95
Route #7: 55 25 54
Route #8: 12 26 53
Route #9: 27 31 69
Route #10: 87 13
Route #11: 97 96 94
Route #12: 37 16 61 84 60
Route #13: 39 4
Route #14: 40 24 68
Route #15: 52 82 45 8
Route #16: 62 30 1
Route #17: 88 7 48
Route #18: 11 64 63 90 10
Route #19: 2 57 41 22 74 72 73
Route #20: 33 81 78 79 3
Route #21: 98 85 17 5
Route #22: 9 71 66 20 51 70
Route #23: 42 15 43 14 91 100 93
Route #24: 44 38 86 83
Route #25: 75 23 67 56
Route #26: 32 65 35 34 29 80
Route #27: 46 36 49 47 19
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3"]
Cost 713

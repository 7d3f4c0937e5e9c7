Route #1: 2 40 53
Route #2: 18 89
Route #3: 26 76
Route #4: 28 77
Route #5: 97 58
Route #6: 37 42 15 57
Route #7: 11 19 46
Route #8: 21 73 41 55 24
Route #9: 27 69 31
Route #10: 87 13
Route #11: 92 59 95
Route #12: 94 96 99 6
Route #13: 5 98 91 61
Route #14: 22 75 56 74
Route #15: 29 79 3
Route #16: 30 81
Route #17: 33 78 68
Route #18: 39 4
Route #19: 62 88 10 70
Route #20: 72 54 80
Route #21: 83 45 8 7 52
Route #22: 84 17 85
Route #23: 51 9 34 35
Route #24: 63 90 66 1
Route #25: 36 64 49 60
Route #26: 82 47 48
Route #27: 14 44 38 93
Route #28: 16 86 43 100
Route #29: 23 67 25 12
Route #30: 50 65 71 20 32
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3"]
Cost 747

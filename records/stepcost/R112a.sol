Route #1: 26 76
Route #2: 28 77
Route #3: 53 2 40
Route #4: 58 97
Route #5: 8 82 7
Route #6: 65 51
Route #7: 6 96 99 94
Route #8: 13 87
Route #9: 59 92 95
Route #10: 12 80 24 29 3
Route #11: 17 84 85
Route #12: 21 72 41 73
Route #13: 27 52 89 98
Route #14: 31 32
Route #15: 33 78 68
Route #16: 37 100 14 42
Route #17: 39 4
Route #18: 44 16 61
Route #19: 56 75 22 74
Route #20: 60 83 48
Route #21: 62 30 1
Route #22: 79 81
Route #23: 93 45 18
Route #24: 11 64 63 90 10
Route #25: 19 36 47 46
Route #26: 20 66 9
Route #27: 57 38 91 5
Route #28: 71 35 34 50
Route #29: 86 43 15
Route #30: 88 49 70 69
Route #31: 23 67 25 55 54
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3"]
Cost 2623

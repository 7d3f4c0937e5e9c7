Route #1: 26 76
Route #2: 3 29 24 80 12
Route #3: 5 91 38 57
Route #4: 11 64 63 90 10
Route #5: 15 43 86
Route #6: 18 7 49
Route #7: 21 23 55 25
Route #8: 28 1 69 27
Route #9: 30 62 88
Route #10: 31 32
Route #11: 39 4
Route #12: 40 73 75 56 74
Route #13: 42 14 100 37
Route #14: 44 16 61
Route #15: 45 8 82 52
Route #16: 46 36 47 19
Route #17: 48 83 6
Route #18: 50 33 9 51
Route #19: 53 58 89
Route #20: 54 72 2
Route #21: 60 93 98 97
Route #22: 65 66 70
Route #23: 67 22 41
Route #24: 68 77
Route #25: 78 34 35 71 20
Route #26: 81 79
Route #27: 84 17 85
Route #28: 87 13
Route #29: 95 92 59
Route #30: 96 99 94
Vehicles: ["type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2"]
Cost 2641

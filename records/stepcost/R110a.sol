Route #1: 28 50
Route #2: 76 77
Route #3: 80 79
Route #4: 12 26 53
Route #5: 31 69 27
Route #6: 40 58 13
Route #7: 94 96 97
Route #8: 95 59
Route #9: 4 39
Route #10: 5 83 61
Route #11: 14 37 93
Route #12: 21 56 72 74
Route #13: 29 24 68
Route #14: 52 45 8 82
Route #15: 57 87 100
Route #16: 62 30 1
Route #17: 73 75 22 41
Route #18: 81 33 3
Route #19: 84 85 92
Route #20: 88 7 48
Route #21: 99 98 16 18
Route #22: 2 15 38 44 91
Route #23: 6 86 43 42
Route #24: 9 20 32
Route #25: 11 64 63 90 10
Route #26: 19 47 46 17 60
Route #27: 49 36 89
Route #28: 51 71 35 34 78
Route #29: 65 66 70
Route #30: 23 67 25 55 54
Vehicles: ["type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3"]
Cost 2634

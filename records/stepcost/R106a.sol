Route #1: 26 76
Route #2: 28 53
Route #3: 40 13 58
Route #4: 59 92 95
Route #5: 94 96 97
Route #6: 2 72 54
Route #7: 3 29 24 80 12
Route #8: 5 17 93
Route #9: 7 48 88
Route #10: 27 62 18 60
Route #11: 32 31
Route #12: 33 78 81 1
Route #13: 39 4
Route #14: 44 16 61
Route #15: 52 45 8 82
Route #16: 57 87 100
Route #17: 68 77
Route #18: 69 30 51 50
Route #19: 73 41 22 75
Route #20: 85 99
Route #21: 9 20 66
Route #22: 19 49 46
Route #23: 37 86 43
Route #24: 47 36 84 83
Route #25: 67 56 74 21
Route #26: 79 34 35 70
Route #27: 98 91 14 38 6
Route #28: 42 15 23 55 25
Route #29: 63 64 11 90 10
Route #30: 65 71 89
Vehicles: ["type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2"]
Cost 2641

Route #1: 2 40 53
Route #2: 6 18 89
Route #3: 26 76
Route #4: 1 51 9 50
Route #5: 7 19 62 88
Route #6: 16 44 91 98
Route #7: 22 56 75 74
Route #8: 28 27 58
Route #9: 31 93
Route #10: 33 81 3
Route #11: 36 11 90 10 77
Route #12: 39 4
Route #13: 42 14 100 37
Route #14: 43 38 5
Route #15: 45 8 82 52
Route #16: 57 15 86
Route #17: 60 83 48
Route #18: 63 64 49
Route #19: 65 66 70
Route #20: 68 29 24
Route #21: 69 30 32
Route #22: 73 41 72 21
Route #23: 78 34 35 71 20
Route #24: 79 80 12
Route #25: 84 17 85
Route #26: 87 13
Route #27: 92 59 95
Route #28: 97 96 94
Route #29: 99 61 46 47
Route #30: 23 67 55 25 54
Vehicles: ["type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3"]
Cost 2647

Route #1: 27 76
Route #2: 28 77
Route #3: 64 10 70
Route #4: 65 51
Route #5: 1 71 9 35
Route #6: 3 29 24 80 12
Route #7: 8 48 7
Route #8: 14 38 43 2
Route #9: 18 96 98 100
Route #10: 19 49 60
Route #11: 22 75 56 74
Route #12: 23 54
Route #13: 31 79
Route #14: 33 78 68
Route #15: 34 81 20
Route #16: 36 47 46 82
Route #17: 37 44 91 93
Route #18: 39 4
Route #19: 50 62 88 52
Route #20: 59 42 15 57
Route #21: 61 86 17
Route #22: 63 11 90 66
Route #23: 67 55 25 26
Route #24: 69 30 32
Route #25: 73 41 72 21
Route #26: 83 45 84 89
Route #27: 85 99
Route #28: 87 13
Route #29: 92 5 16 6
Route #30: 94 40 53
Route #31: 95 97 58
Vehicles: ["type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2"]
Cost 2659

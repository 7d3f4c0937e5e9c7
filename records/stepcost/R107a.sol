Route #1: 28 77
Route #2: 50 27
Route #3: 97 58
Route #4: 49
Route #5: 87 13
Route #6: 95 92 59
Route #7: 96 99 6 94
Route #8: 8 48 7
Route #9: 22 56 75 74
Route #10: 31 32
Route #11: 33 78 79 3
Route #12: 39 4
Route #13: 40 85
Route #14: 42 14 100 37
Route #15: 44 16 61
Route #16: 52 88 10 70 1
Route #17: 53 72 21
Route #18: 68 29 24
Route #19: 69 81 9
Route #20: 76 54 55 26
Route #21: 83 45 93
Route #22: 89 84 17 5
Route #23: 18 60 86
Route #24: 30 20 90 19
Route #25: 57 15 43 38 91 98
Route #26: 62 11 64 63
Route #27: 66 71 51
Route #28: 67 25 12
Route #29: 73 2 23 41
Route #30: 82 36 46 47
Route #31: 65 35 34 80
Vehicles: ["type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2"]
Cost 2645

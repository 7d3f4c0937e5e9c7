Route #1: 2 40 53
Route #2: 21 26
Route #3: 27 6 96
Route #4: 28 76
Route #5: 31
Route #6: 52 18
Route #7: 69 50
Route #8: 92 94
Route #9: 95 99
Route #10: 97 58
Route #11: 12 55 25
Route #12: 51 20 1
Route #13: 82 7 8
Route #14: 87 13
Route #15: 29 79 3
Route #16: 30 81
Route #17: 39 4
Route #18: 45 83 84 89
Route #19: 59 42 15 57
Route #20: 62 88 10 70
Route #21: 68 24 80
Route #22: 72 75 41
Route #23: 73 22 56 74
Route #24: 98 44 93
Route #25: 5 38 43
Route #26: 33 78 34 35 77
Route #27: 47 19 46 60
Route #28: 63 11 90 32
Route #29: 61 85 37 91 100
Route #30: 14 16 86 17
Route #31: 23 67 54
Route #32: 36 64 49 48
Route #33: 65 71 9 66
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3"]
Cost 514

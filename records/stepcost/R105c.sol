Route #1: 2 40 53
Route #2: 21 58
Route #3: 27 50
Route #4: 28 77
Route #5: 31
Route #6: 52 18
Route #7: 76 26
Route #8: 59 92 95
Route #9: 87 13
Route #10: 94 96 97
Route #11: 12 54 55 25
Route #12: 29 79 3
Route #13: 33 78 81 1
Route #14: 39 4
Route #15: 62 19 88
Route #16: 68 24 80
Route #17: 69 30 90 10
Route #18: 83 45 82 7
Route #19: 85 84 17
Route #20: 15 57 43 37 100 91
Route #21: 5 98 16 61 99 6
Route #22: 72 73 41 22 74
Route #23: 47 36 8 48
Route #24: 51 20 66 32 70
Route #25: 75 23 67 56
Route #26: 63 11 64 49 46 60 89
Route #27: 65 71 9 34 35
Route #28: 42 14 44 38 86 93
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type4"]
Cost 485.8

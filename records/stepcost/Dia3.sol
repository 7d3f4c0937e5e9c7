Route #1: 34
Route #2: 72 75
Route #3: 82 93
Route #4: 89 13
Route #5: 6
Route #6: 21
Route #7: 31
Route #8: 41
Route #9: 105
Route #10: 107
Route #11: 15
Route #12: 19
Route #13: 102
Route #14: 49 45
Route #15: 61 86
Route #16: 88 67 7 79
Route #17: 104 16 10 26
Route #18: 109 22
Route #19: 50 90 100 33
Route #20: 69
Route #21: 73 94 8
Route #22: 84 27
Route #23: 85 36
Route #24: 108 80 20
Route #25: 3
Route #26: 5 4 51 83 101
Route #27: 30 77 47 29
Route #28: 37 40 2 92 66
Route #29: 43 87 39
Route #30: 46 74 14 52
Route #31: 48 17 55
Route #32: 57 56 11 65 60
Route #33: 62 53 103 97
Route #34: 63 81
Route #35: 71 38 58 70 68
Route #36: 95 12 9 24
Route #37: 96 59 18
Route #38: 98 23 35
Route #39: 1 25 32 28
Route #40: 44 99 91 78
Route #41: 54 64 106 76 42
Vehicles: ["type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3"]
Cost 24779.976167697

Route #1: 7 62
Route #2: 2
Route #3: 5
Route #4: 26
Route #5: 27
Route #6: 28
Route #7: 29
Route #8: 38
Route #9: 41
Route #10: 45
Route #11: 56 99
Route #12: 57
Route #13: 59
Route #14: 72
Route #15: 73 14
Route #16: 74 17
Route #17: 84
Route #18: 87
Route #19: 98
Route #20: 101 78 89
Route #21: 8 54
Route #22: 13 58 24
Route #23: 25
Route #24: 34 20 48 4
Route #25: 35 81 46
Route #26: 36 3 53 92
Route #27: 37 23 55 12 18
Route #28: 39 66 91
Route #29: 40 22 50 21
Route #30: 43 103 44 11
Route #31: 47 76
Route #32: 49 63 15
Route #33: 52
Route #34: 64 97 69
Route #35: 65 30 19
Route #36: 68 33 16 51
Route #37: 75 32
Route #38: 79 67 95 80 31
Route #39: 82 1 70 10
Route #40: 83 94 6
Route #41: 85
Route #42: 86 42 77
Route #43: 88 60 61
Route #44: 90 102 9
Route #45: 96
Route #46: 100 93 71
Vehicles: ["type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3"]
Cost 27075.290578034

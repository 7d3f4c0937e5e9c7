Route #1: 19 8 46 60
Route #2: 40 54 24
Route #3: 65 51
Route #4: 76 26
Route #5: 2 87 100
Route #6: 3 68
Route #7: 14 38 43 80
Route #8: 23 22 55
Route #9: 27 12 53
Route #10: 28 67 25
Route #11: 29 78 34 35 77
Route #12: 31 79
Route #13: 33 81 50
Route #14: 36 64 49 70
Route #15: 39 4
Route #16: 45 47 84
Route #17: 52 85
Route #18: 59 42 15 57
Route #19: 61 86 17
Route #20: 62 10 89
Route #21: 63 11 90 66
Route #22: 69 30 32
Route #23: 71 9 20 1
Route #24: 72 21 73 41
Route #25: 75 56 74 58
Route #26: 83 82 18 96
Route #27: 88 7 48
Route #28: 92 5 16 6
Route #29: 94 13
Route #30: 95 44 97
Route #31: 98 99 37 91 93
Vehicles: ["type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2"]
Cost 2689

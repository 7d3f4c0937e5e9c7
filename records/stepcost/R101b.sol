Route #1: 2 40 53
Route #2: 12 55 25
Route #3: 27 6 96
Route #4: 28 77
Route #5: 31
Route #6: 52 18
Route #7: 54 24 80
Route #8: 76 50
Route #9: 82 7 8
Route #10: 92 94
Route #11: 95 99
Route #12: 97 58
Route #13: 5 38 43
Route #14: 29 79 3
Route #15: 33 78 68
Route #16: 39 26
Route #17: 45 83 84 89
Route #18: 47 19 46 60
Route #19: 51 9 34 35
Route #20: 59 42 15 57
Route #21: 62 88 10 70
Route #22: 63 11 90 66
Route #23: 69 30 32
Route #24: 72 21 73 41
Route #25: 75 22 74
Route #26: 87 13
Route #27: 98 44 93
Route #28: 14 16 86 17
Route #29: 23 67 56 4
Route #30: 36 64 49 48
Route #31: 61 85 37 91 100
Route #32: 65 71 81 20 1
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3"]
Cost 766

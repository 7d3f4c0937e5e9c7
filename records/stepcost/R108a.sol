Route #1: 26 76
Route #2: 1 81 77
Route #3: 4 39
Route #4: 11 64 63 90 10
Route #5: 12 80 24 29 3
Route #6: 13 58 40
Route #7: 15 43 86
Route #8: 18 17 84 5 60
Route #9: 19 47 36 46
Route #10: 21 72 41 73
Route #11: 28 27 89 6
Route #12: 31 79
Route #13: 37 91 38 14 42
Route #14: 44 16 61
Route #15: 49 62
Route #16: 50 33 9 51
Route #17: 52 82 8 45
Route #18: 53 68
Route #19: 56 75 22 74
Route #20: 59 92 95
Route #21: 69 30 32
Route #22: 71 66 20
Route #23: 78 34 35 65 70
Route #24: 83 93 100
Route #25: 88 7 48
Route #26: 97 96 94
Route #27: 98 87 57 2
Route #28: 99 85
Route #29: 23 67 55 25 54
Vehicles: ["type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3"]
Cost 2621

Route #1: 18 89
Route #2: 26 76
Route #3: 28 77
Route #4: 31
Route #5: 50 27
Route #6: 53 40 2
Route #7: 59
Route #8: 87 13
Route #9: 94 99 96 6
Route #10: 95 97 58
Route #11: 3 29 24 80 12
Route #12: 21 72 56 74
Route #13: 33 78 68
Route #14: 39 4
Route #15: 61 84 17 5
Route #16: 73 41 22 75
Route #17: 79 81
Route #18: 83 45 8 7 52
Route #19: 82 48 62 88
Route #20: 92 37 98 91 44 16 93
Route #21: 15 57 43 100 85
Route #22: 42 14 38 86 60
Route #23: 69 30 51 9 35 34
Route #24: 23 67 54 55 25
Route #25: 47 36 19 49 46
Route #26: 63 64 11 90 10 32 70
Route #27: 65 71 66 20 1
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3"]
Cost 727

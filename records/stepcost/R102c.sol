Route #1: 2 40 53
Route #2: 18 89
Route #3: 26 76
Route #4: 28 77
Route #5: 31
Route #6: 50 27
Route #7: 1 51 20
Route #8: 41 55 24 12
Route #9: 87 13
Route #10: 94 96 99 6
Route #11: 95 97 58
Route #12: 39 4
Route #13: 45 17 5
Route #14: 59 42 15 57
Route #15: 69 30 90 10
Route #16: 79 54
Route #17: 3 29 78 34 35
Route #18: 7 11 19 46 83 60
Route #19: 36 47 8 52
Route #20: 21 73 22 56 74 72
Route #21: 33 81 68 80
Route #22: 82 48 62 88
Route #23: 92 98 85 16 84
Route #24: 14 44 38 91 93
Route #25: 61 86 43 100 37
Route #26: 75 23 67 25
Route #27: 63 64 49 32 70
Route #28: 65 71 9 66
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3"]
Cost 499

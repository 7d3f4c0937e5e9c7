Route #1: 28 77
Route #2: 76 26
Route #3: 89 18 6
Route #4: 92 59
Route #5: 95 99
Route #6: 97 58
Route #7: 4 39
Route #8: 10 30 50
Route #9: 12 54 55 21
Route #10: 27 69 31
Route #11: 42 14 100 37
Route #12: 57 43 15 41 56 74 73
Route #13: 68 24 29
Route #14: 72 22 2
Route #15: 85 84 17
Route #16: 87 13
Route #17: 88 62 19 7
Route #18: 94 40 53
Route #19: 96 60 83 45 8
Route #20: 1 51 9 71 32 70
Route #21: 5 93 61 16
Route #22: 20 66 65 35 34 78
Route #23: 75 23 67 25
Route #24: 80 3 79 33 81
Route #25: 82 47 48
Route #26: 90 63 11 64 49 36 46 52
Route #27: 98 91 44 38 86
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3"]
Cost 706

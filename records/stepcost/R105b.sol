Route #1: 2 40 53
Route #2: 18 89
Route #3: 28 50
Route #4: 59
Route #5: 76 26
Route #6: 94 6
Route #7: 95 99
Route #8: 97 58
Route #9: 30 20
Route #10: 45 36 8
Route #11: 27 69 31
Route #12: 87 13
Route #13: 12 54 55 25
Route #14: 29 68
Route #15: 39 4
Route #16: 52 7 88 10 1
Route #17: 73 75 22 41
Route #18: 83 5 84 17 60
Route #19: 51 9 34 24 80
Route #20: 72 15 57 43
Route #21: 63 64 49 46
Route #22: 61 16 37 100 93
Route #23: 79 78 81 3 77
Route #24: 82 47 48
Route #25: 98 44 85 96
Route #26: 21 23 67 56 74
Route #27: 62 19 11 90 32 70
Route #28: 92 42 14 38 86 91
Route #29: 33 65 71 66 35
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3"]
Cost 736

Route #1: 1 50
Route #2: 2 13
Route #3: 27 76
Route #4: 28 77
Route #5: 31
Route #6: 40 58
Route #7: 87
Route #8: 89 18 6
Route #9: 92 59
Route #10: 95 99
Route #11: 12 26 53
Route #12: 94 96 97
Route #13: 45 5 84
Route #14: 62 88 10 70
Route #15: 69 30 32
Route #16: 36 11 19 7 52
Route #17: 42 43 15 41 56 4
Route #18: 73 23 55 24 80
Route #19: 33 79 29 68
Route #20: 57 98 85 93
Route #21: 61 16 44 91 100 37
Route #22: 72 75 22 74 21
Route #23: 82 48 8 83
Route #24: 3 81 78 34 35 71
Route #25: 14 38 86 17 60
Route #26: 54 39 67 25
Route #27: 51 65 9 66 20
Route #28: 90 63 64 49 47 46
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3"]
Cost 470

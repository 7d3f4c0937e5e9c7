Route #1: 1 27
Route #2: 18 89
Route #3: 21 58
Route #4: 28 50
Route #5: 31
Route #6: 76 77
Route #7: 92 59
Route #8: 95 99
Route #9: 29 24 68
Route #10: 39 4
Route #11: 40 2 57 43 15 41 56
Route #12: 42 14 100 37
Route #13: 53 12 26
Route #14: 69 30 90 10
Route #15: 87 13
Route #16: 88 62 19 7
Route #17: 94 96 97
Route #18: 11 64 49 36 46 45 17 60
Route #19: 23 67 25 55 54
Route #20: 33 81 79 3 80
Route #21: 51 9 71 20 32 70
Route #22: 52 8 83 5 93 6
Route #23: 63 66 65 35 34 78
Route #24: 72 75 22 74 73
Route #25: 82 47 48
Route #26: 84 61 16 85
Route #27: 98 38 86 44 91
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3"]
Cost 704

Route #1: 6 99 89
Route #2: 27 18
Route #3: 28 77
Route #4: 31
Route #5: 52 58
Route #6: 53 40 2
Route #7: 69 1 50
Route #8: 76 26
Route #9: 13 87
Route #10: 94 96 97
Route #11: 95 92 59
Route #12: 4 39
Route #13: 7 19 62 88
Route #14: 3 79 78 81 33
Route #15: 12 68 29 24 80
Route #16: 16 44 91 85
Route #17: 72 73 56 75 74 21
Route #18: 82 48 47
Route #19: 98 100 61 5 83 60
Route #20: 14 38 86 17 84
Route #21: 22 41 57 15 43 42 37 93
Route #22: 23 67 25 55 54
Route #23: 70 30 32 90 11 10
Route #24: 63 64 49 36 46 8 45
Route #25: 51 9 34 35 65 71 66 20
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type4"]
Cost 447

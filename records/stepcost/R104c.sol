Route #1: 26 21
Route #2: 27 76
Route #3: 28 77
Route #4: 31
Route #5: 69 1 50
Route #6: 89 18
Route #7: 4 39
Route #8: 12 54 55 25
Route #9: 68 29 24
Route #10: 87 13
Route #11: 88 62 19 7
Route #12: 94 40 53
Route #13: 95 97 58
Route #14: 96 99 59
Route #15: 2 57 41 22 74 72 73
Route #16: 6 93 5 83 8 52
Route #17: 48 47 82
Route #18: 51 9 71 20 30 70
Route #19: 75 56 23 67
Route #20: 80 3 79 81 33
Route #21: 85 16 61 84
Route #22: 90 11 64 49 36 46 45
Route #23: 92 91 44 38 86 17 60
Route #24: 98 42 15 43 14 100 37
Route #25: 10 63 32 66 65 35 34 78
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type4"]
Cost 454

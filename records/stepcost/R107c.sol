Route #1: 6 89 18
Route #2: 26 21
Route #3: 27 88
Route #4: 31
Route #5: 69 1 50
Route #6: 76 28
Route #7: 53 40 94
Route #8: 59 99 96
Route #9: 87 13
Route #10: 95 97 58
Route #11: 12 54 55 25
Route #12: 29 24 68
Route #13: 39 4
Route #14: 83 45 8 7 52
Route #15: 2 57 41 22 74 72 73
Route #16: 33 81 78 79 77
Route #17: 82 47 48
Route #18: 92 98 16 61 84 5 60
Route #19: 30 51 9 34 3 80
Route #20: 37 91 44 38 86 17
Route #21: 62 11 64 63 10 70
Route #22: 75 23 67 56
Route #23: 20 71 65 66 35
Route #24: 46 36 49 19 90 32
Route #25: 42 15 43 14 100 85 93
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type4"]
Cost 461

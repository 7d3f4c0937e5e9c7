Route #1: 2 40 53
Route #2: 18 89
Route #3: 21 26
Route #4: 31
Route #5: 69 1 50
Route #6: 97 58
Route #7: 6 94 99 96
Route #8: 12 76 28
Route #9: 59 92 95
Route #10: 87 13
Route #11: 22 75 56 74
Route #12: 29 24 68
Route #13: 33 51 30 70
Route #14: 39 4
Route #15: 52 7 62 10
Route #16: 73 72 41 57
Route #17: 82 8 45 84
Route #18: 27 88 19 48
Route #19: 79 78 81 3 77
Route #20: 83 5 61 16 98
Route #21: 14 42 15 43 100 93
Route #22: 23 67 25 55 54
Route #23: 11 47 49 36 46 17 60
Route #24: 64 63 90 32 20 66
Route #25: 65 71 9 35 34 80
Route #26: 44 38 86 85 91 37
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type4"]
Cost 462.5

Route #1: 2 40 53
Route #2: 6 94
Route #3: 27 18
Route #4: 28 77
Route #5: 31
Route #6: 50 1
Route #7: 3 29 24 80 12
Route #8: 33 78 68
Route #9: 39 4
Route #10: 42 15 57 43 91 93
Route #11: 48 7 88
Route #12: 54 55 25 26
Route #13: 59 99 96
Route #14: 65 71 51
Route #15: 69 30 32
Route #16: 87 13
Route #17: 92 14 100 98
Route #18: 95 97 58
Route #19: 5 45 8 83 60 89
Route #20: 21 23 67 56 74
Route #21: 37 44 38 86 17
Route #22: 52 47 36 19 10 70
Route #23: 62 90 20 66 35 34
Route #24: 63 11 64 49 46 82
Route #25: 73 75 22 41 72
Route #26: 76 79 81 9
Route #27: 85 16 61 84
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3"]
Cost 475

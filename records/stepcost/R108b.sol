Route #1: 6 18 89
Route #2: 26 76
Route #3: 28 77
Route #4: 58 21
Route #5: 92 59
Route #6: 95 99
Route #7: 4 39
Route #8: 5 61 17 84
Route #9: 8 45 83 60 96
Route #10: 12 54 55 25
Route #11: 27 69 31
Route #12: 50 33 9 51
Route #13: 53 40 94
Route #14: 68 3
Route #15: 79 81
Route #16: 87 13
Route #17: 1 20 66 32 90 63
Route #18: 2 57 41 22 74 72 73
Route #19: 7 19 11 64 49 36 46
Route #20: 15 43 86 16 98
Route #21: 52 88 62 10 30 70
Route #22: 71 65 35 34 78 29 24 80
Route #23: 75 56 23 67
Route #24: 82 47 48
Route #25: 91 44 38 14 100 37
Route #26: 93 85 42 97
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3"]
Cost 708

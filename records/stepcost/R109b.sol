Route #1: 2 40 53
Route #2: 6 94
Route #3: 18 89
Route #4: 21 26
Route #5: 27 69 31
Route #6: 28 76 12
Route #7: 29 24 68
Route #8: 39 4
Route #9: 52 83 45 8 60
Route #10: 73 72 41 57
Route #11: 75 56 22 74
Route #12: 85 84 17
Route #13: 87 13
Route #14: 88 62 19 7
Route #15: 95 97 58
Route #16: 98 14 91 100
Route #17: 99 59 96
Route #18: 11 64 49 36 46 93
Route #19: 15 42 86 38 43 37
Route #20: 23 67 25 55 54
Route #21: 30 90 63 32 10 70
Route #22: 33 78 79 3 77 50
Route #23: 51 81 9 35 20 1
Route #24: 71 65 66 34 80
Route #25: 82 47 48
Route #26: 92 44 16 61 5
Vehicles: ["type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3"]
Cost 714.1

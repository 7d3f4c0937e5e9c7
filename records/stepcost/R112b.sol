Route #1: 18 89
Route #2: 58 21
Route #3: 8 60 5 99 6
Route #4: 13 87
Route #5: 27 69 31
Route #6: 28 76 77
Route #7: 39 4
Route #8: 40 56 75 73 2
Route #9: 50 30 10
Route #10: 53 26 12
Route #11: 61 16 44
Route #12: 62 19 7 52
Route #13: 68 29 24
Route #14: 83 45 93
Route #15: 95 92 59
Route #16: 97 96 94
Route #17: 9 71 66 32
Route #18: 23 67 25 55 54
Route #19: 48 47 82
Route #20: 51 78 34 35 65 20 70 1
Route #21: 57 42 100 85 98
Route #22: 72 74 22 41 15 43 91 37
Route #23: 80 3 79 81 33
Route #24: 84 17 86 38 14
Route #25: 88 90 63 11 64 49 36 46
Vehicles: ["type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3"]
Cost 703

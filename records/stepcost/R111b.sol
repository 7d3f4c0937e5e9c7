Route #1: 26 21
Route #2: 89 18 6
Route #3: 1 51 30 52
Route #4: 5 8 83 60
Route #5: 7 19 62 88
Route #6: 11 64 63 90 10
Route #7: 12 76 28
Route #8: 27 69 31
Route #9: 39 4
Route #10: 42 57 15 43 41 22
Route #11: 53 40 2 58
Route #12: 73 74 56 72
Route #13: 78 34 29 24 55 54
Route #14: 87 13
Route #15: 95 92 59
Route #16: 97 96 94
Route #17: 3 79 80 68
Route #18: 37 44 38 86 17
Route #19: 45 46 36 49 32 70
Route #20: 48 47 82
Route #21: 50 33 9 81 77
Route #22: 65 66 71 35 20
Route #23: 75 23 67 25
Route #24: 85 61 16 84
Route #25: 99 93 98 91 14 100
Vehicles: ["type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3"]
Cost 711

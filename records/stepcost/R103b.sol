Route #1: 6 18 89
Route #2: 27 50
Route #3: 28 77
Route #4: 31
Route #5: 76 26
Route #6: 2 22 72
Route #7: 21 55 54 12
Route #8: 36 11 19 7 52
Route #9: 39 4
Route #10: 45 84 5
Route #11: 57 43 15 41 56 74 73
Route #12: 62 88 10 70
Route #13: 68 29 24
Route #14: 69 30 32
Route #15: 78 34 35 71 1
Route #16: 87 13
Route #17: 94 40 53
Route #18: 95 97 58
Route #19: 96 99 59
Route #20: 33 81 79 3 80
Route #21: 42 98 85 93
Route #22: 51 65 9 66 20
Route #23: 61 16 44 91 100 37
Route #24: 75 23 67 25
Route #25: 83 8 48 82
Route #26: 90 63 64 49 47 46
Route #27: 92 14 38 86 17 60
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3"]
Cost 720

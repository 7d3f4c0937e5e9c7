Route #1: 27 6 96
Route #2: 28 77
Route #3: 29 78 34 24
Route #4: 76 26
Route #5: 2 98 91 100 89
Route #6: 3 68
Route #7: 5 38 43
Route #8: 12 67 25
Route #9: 14 37 93
Route #10: 23 55 54
Route #11: 31 32
Route #12: 33 9 51 50
Route #13: 36 19 11 10
Route #14: 39 4
Route #15: 40 85
Route #16: 44 16 61
Route #17: 45 47 84
Route #18: 52 86 17 60
Route #19: 59 92 42 15 57
Route #20: 62 30 1
Route #21: 63 64 49 46
Route #22: 65 71 35 80
Route #23: 69 90 66 20 70
Route #24: 72 21 56 74
Route #25: 73 75 22 41
Route #26: 79 81
Route #27: 83 82 8 18
Route #28: 87 13
Route #29: 88 7 48
Route #30: 95 97 58
Route #31: 99 94 53
Vehicles: ["type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2"]
Cost 2652

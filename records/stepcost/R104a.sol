Route #1: 28 77
Route #2: 49
Route #3: 50 27
Route #4: 92 59
Route #5: 2 57 98 5
Route #6: 3 81 1
Route #7: 4 39
Route #8: 9 35 34 78 29
Route #9: 11 64 63 90 10
Route #10: 12 26 53
Route #11: 15 43 86
Route #12: 19 47 36 46
Route #13: 21 72 56 74
Route #14: 31 79
Route #15: 41 22 75 40
Route #16: 42 14 38 91 37
Route #17: 44 16 61
Route #18: 51 65 71
Route #19: 52 18 8 45 60
Route #20: 67 25 54
Route #21: 69 30 32
Route #22: 70 20 66 33
Route #23: 73 23 55 24 80
Route #24: 76 68
Route #25: 83 93 100
Route #26: 84 17 85
Route #27: 87 13
Route #28: 88 7 48
Route #29: 89 82 62
Route #30: 94 99 96 6
Route #31: 95 97 58
Vehicles: ["type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2"]
Cost 2630

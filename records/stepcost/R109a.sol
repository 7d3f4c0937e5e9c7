Route #1: 76 26
Route #2: 27 12 53
Route #3: 94 13
Route #4: 95 59 92
Route #5: 2 15 87 40
Route #6: 6 96 48
Route #7: 18 5 97
Route #8: 21 73 72 41
Route #9: 22 56 74 58
Route #10: 28 3 24 54
Route #11: 31 1 50
Route #12: 33 78 68
Route #13: 39 4
Route #14: 52 45 84 60 89
Route #15: 61 16 91 100
Route #16: 69 30 32
Route #17: 81 51 77
Route #18: 88 62 19 7
Route #19: 98 44 93
Route #20: 99 85
Route #21: 9 66 20
Route #22: 11 64 63 90 10
Route #23: 14 38 43 57
Route #24: 42 86 17 37
Route #25: 79 34 35 70
Route #26: 82 47 36 46
Route #27: 83 8 49
Route #28: 29 71 65 80
Route #29: 75 23 67 25 55
Vehicles: ["type1", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type2", "type3"]
Cost 2630

Route #1: 5 3 7 8
Route #2: 10 11 9 6 2 75
Route #3: 20 24 25 27 28 23
Route #4: 41 40 44 45 48 51 50 52 49 47
Route #5: 43 42 29 30 26 22 21
Route #6: 55 56 58 60 59
Route #7: 57 54 53
Route #8: 67 65 63 62 66
Route #9: 74 61 46
Route #10: 84 85 88 89 91
Route #11: 90 87 86 83 82 72 64 68
Route #12: 13 17 18 19 15 16 14 12 4
Route #13: 32 33 31 35 37 38 39 36 34
Route #14: 81 78 76 71 70 73 77 79 80 69
Route #15: 98 96 95 94 92 93 97 100 99 1
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2"]
Cost 952.8

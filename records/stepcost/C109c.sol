Route #1: 5 3 7 75
Route #2: 20 24 25 27 28 23
Route #3: 65 74 67
Route #4: 10 11 8 9 6 2
Route #5: 41 45 48 51 50 52 49 47
Route #6: 43 42 44 40 64 72 61 66 69
Route #7: 46 29 30 26 22 21
Route #8: 90 86 88 85 89 91
Route #9: 53 56 58 60
Route #10: 55 54 57 59
Route #11: 87 83 82 84 62 68
Route #12: 13 17 18 19 15 16 14 12 4
Route #13: 32 33 31 35 37 38 39 36 34
Route #14: 98 96 95 94 92 93 97 100 99 1
Route #15: 63 81 78 76 71 70 73 77 79 80
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2"]
Cost 950

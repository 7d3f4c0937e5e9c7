Route #1: 7 8 6
Route #2: 25 26 23 22 21
Route #3: 67 65 63 62 66
Route #4: 5 3 10 11 9 2 75
Route #5: 20 24 27 29 30 28 49 47
Route #6: 41 44 46 45 48 51 50 52
Route #7: 43 42 40 74 61
Route #8: 84 85 88 89 91
Route #9: 55 54 58 60
Route #10: 57 53 56 59
Route #11: 90 87 86 83 82 72 64 68
Route #12: 13 17 18 19 15 16 14 12 4
Route #13: 32 33 31 35 37 38 39 36 34
Route #14: 98 96 95 94 92 93 97 100 99 1
Route #15: 81 78 76 71 70 73 77 79 80 69
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2"]
Cost 952.8

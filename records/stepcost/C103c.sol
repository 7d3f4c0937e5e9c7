Route #1: 8 10 11 9 6 4 7
Route #2: 20 22 24 28 21
Route #3: 25 27 23
Route #4: 41 40 44 45 48 51 50 49 47
Route #5: 43 42 46 52 29 30 26
Route #6: 55 60 56 57
Route #7: 59 53 58 54
Route #8: 63 74
Route #9: 67 65 62 61 72 64 68 66 69
Route #10: 87 84 85 88
Route #11: 90 89 91 75 2 1
Route #12: 13 17 18 19 15 16 14 12 3
Route #13: 32 33 31 35 37 38 39 36 34
Route #14: 81 78 76 71 70 73 77 79 80 82 83 86
Route #15: 98 96 95 94 92 93 97 100 99 5
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2"]
Cost 948.9

Route #1: 5 3 7 8
Route #2: 25 28 26 23 22
Route #3: 63 74
Route #4: 10 11 9 6 2 21
Route #5: 20 24 27 29 46 45 48 47
Route #6: 43 42 41 40 44 51 50 52 49
Route #7: 67 65 62 72 61 64 68 66 69
Route #8: 87 86 88 89 91 75
Route #9: 13 16 14 12
Route #10: 17 18 19 15 30
Route #11: 55 53 56 58 59
Route #12: 57 54 60
Route #13: 90 83 82 84 85 4
Route #14: 32 33 31 35 37 38 39 36 34
Route #15: 98 96 95 94 92 93 97 100 99 1
Route #16: 81 78 76 71 70 73 77 79 80
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2"]
Cost 957

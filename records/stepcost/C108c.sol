Route #1: 7 5 3 75
Route #2: 20 24 27 25 26 22
Route #3: 67 65 63 62 66
Route #4: 8 11 10 9 6 23 21
Route #5: 41 40 44 45 48 51 50 52 49 47
Route #6: 43 42 46 29 30 28
Route #7: 74 72 61 64 68 69
Route #8: 90 87 85 88 89
Route #9: 53 56 58 60
Route #10: 57 54 55 59
Route #11: 86 83 82 84 91 2
Route #12: 13 17 18 19 15 16 14 12 4
Route #13: 32 33 31 35 38 37 39 36 34
Route #14: 98 96 95 94 92 93 97 100 99 1
Route #15: 81 78 76 71 70 73 77 79 80
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2"]
Cost 950

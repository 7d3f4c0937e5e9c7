Route #1: 5 10 26 30 29 27 24 22 20
Route #2: 8 9 6 2 1 91
Route #3: 13 15 19 18
Route #4: 17 16 14 12 11
Route #5: 21 28 25 23
Route #6: 32 36 38 35 31
Route #7: 33 37 39 34
Route #8: 47 46 44 40 68 64 61 72
Route #9: 49 52 51 50 48 45 42 43 41
Route #10: 53 56 58 60
Route #11: 55 54 57 59
Route #12: 63 74
Route #13: 67 65 62 66 69
Route #14: 75 3 4 7
Route #15: 76 71 70 73 77 79 80
Route #16: 81 78 82 83 84
Route #17: 87 86 85 88 89
Route #18: 97 93 92 94
Route #19: 98 100 99 96 95 90
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1"]
Cost 1533

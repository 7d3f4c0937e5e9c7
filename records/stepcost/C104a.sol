Route #1: 7 75 1 2 91 90
Route #2: 11 100 97 94 96 98
Route #3: 12 14 16 17 29
Route #4: 13 15 19 18
Route #5: 20 24 25 22 21
Route #6: 27 28 26 23
Route #7: 30 10 8 9 6 4 3 5
Route #8: 32 33 37 36
Route #9: 34 39 38 35 31
Route #10: 43 41 40 44 45 48 51 50 52 49
Route #11: 54 53 56 59
Route #12: 55 58 60 57
Route #13: 67 65 62 66 69
Route #14: 72 61 64 68 42 46 47
Route #15: 74 63
Route #16: 76 71 70 73 77 79 80
Route #17: 87 86 82 78 81
Route #18: 89 88 85 84 83
Route #19: 95 93 92 99
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1"]
Cost 6093

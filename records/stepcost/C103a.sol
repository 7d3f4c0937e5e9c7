Route #1: 7 4 75
Route #2: 8 6 3 5
Route #3: 13 17 15 30
Route #4: 18 19 16 14 12
Route #5: 20 29 10 11 9 2 1 90
Route #6: 25 27 23 22 21
Route #7: 31 35 38 39 37
Route #8: 32 33 36 34
Route #9: 41 40 44 46 51 52 49 47
Route #10: 43 42 45 48 50 24 28 26
Route #11: 55 54 53 56
Route #12: 59 58 60 57
Route #13: 67 65 62 72 61 64 68 66 69
Route #14: 74 63
Route #15: 78 76 71 70 77 80
Route #16: 87 86 83 85 88
Route #17: 89 84 82 79 73 81
Route #18: 91 96 94 92 95 98
Route #19: 93 97 100 99
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1"]
Cost 6107

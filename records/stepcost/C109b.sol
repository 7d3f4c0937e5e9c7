Route #1: 5 18 16 14 12
Route #2: 7 3 4 75
Route #3: 8 9 6 2 1 91
Route #4: 17 19 15 13
Route #5: 20 23 28 26 22 21
Route #6: 25 24 27 29 30 10 11
Route #7: 32 33 35 31
Route #8: 37 38 39 36 34
Route #9: 43 41 42 48 51 50 52 49 47
Route #10: 53 56 58 60
Route #11: 55 54 59 72 61 64 68
Route #12: 57 40 44 45 46
Route #13: 67 65 62 66 69
Route #14: 74 63
Route #15: 78 76 71 82 83 84
Route #16: 81 70 73 77 79 80
Route #17: 87 86 85 88 89
Route #18: 90 95 94 93 99
Route #19: 98 96 92 97 100
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1"]
Cost 1547

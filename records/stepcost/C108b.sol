Route #1: 7 5 3 75
Route #2: 13 16 14 12
Route #3: 17 18 19 15 4
Route #4: 20 24 27 10 8 11 9 6
Route #5: 25 28 26 23 22
Route #6: 31 35 37 38 39
Route #7: 32 33 36 34
Route #8: 41 40 44 45 48 51 50 52 49 47
Route #9: 43 42 46 29 30 21
Route #10: 53 56 58 60
Route #11: 55 54 57 59
Route #12: 63 74
Route #13: 67 65 62 66
Route #14: 76 71 70 73 77 79 80
Route #15: 78 81 72 61 64 68 69
Route #16: 86 83 82 84 91 2
Route #17: 90 87 85 88 89
Route #18: 96 94 92 93 100
Route #19: 98 95 97 99 1
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1"]
Cost 1547

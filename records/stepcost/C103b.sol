Route #1: 5 3 4 75
Route #2: 8 6 7
Route #3: 12 14 16 19 18
Route #4: 13 17 15 30
Route #5: 20 25 27 28 26 23
Route #6: 21 10 11 9 2 91 89
Route #7: 32 31 35 37 34
Route #8: 33 38 39 36
Route #9: 42 48 51 50 52 29 24 22
Route #10: 43 41 40 44 45 46 49 47
Route #11: 55 60 58 54
Route #12: 57 53 56 59
Route #13: 67 65 63 62 66
Route #14: 74 72 61 64 68 69
Route #15: 76 71 70 73 77 79 80
Route #16: 81 78 83 82 84
Route #17: 87 86 85 88 90
Route #18: 94 92 93 95
Route #19: 98 96 97 100 99 1
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1"]
Cost 1547

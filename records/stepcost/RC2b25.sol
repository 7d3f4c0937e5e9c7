Route #1: 2 6 4 25
Route #2: 5 12 14 13 3 1
Route #3: 10 9 7 24
Route #4: 17 20 19 21 18 16
Route #5: 23 15 8 22 11
Vehicles: ["type1", "type1", "type1", "type1", "type1"]
Cost 232

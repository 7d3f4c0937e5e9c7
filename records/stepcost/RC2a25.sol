Route #1: 2 6 4 25
Route #2: 5 12 10 22 11
Route #3: 14 13 8 3 1
Route #4: 17 20 19 21 18 16
Route #5: 23 9 7 24 15
Vehicles: ["type1", "type1", "type1", "type1", "type1"]
Cost 832

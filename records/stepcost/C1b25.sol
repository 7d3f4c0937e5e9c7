Route #1: 1 8 9 10 7 6
Route #2: 13 12 11 14 15 19 20
Route #3: 21 3 4 5 2
Route #4: 24 18 16 17 22 23 25
Vehicles: ["type1", "type1", "type1", "type1"]
Cost 381.1

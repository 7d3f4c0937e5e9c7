Route #1: 4 2 3 1 24 25 22 21 23
Route #2: 5 6 8 7 18 16 15 19
Route #3: 12 10 9 14 11 13 17 20
Vehicles: ["type1", "type1", "type1"]
Cost 630

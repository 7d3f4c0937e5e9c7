Route #1: 2 15 23 21 12 11 19 7 9 3 20 10 1 17 13
Route #2: 5 14 16 8 18 6 22 4 25 24
Vehicles: ["type1", "type1"]
Cost 1085.1

Route #1: 14 3 1
Route #2: 20 19 18
Route #3: 21
Route #4: 12 15 16 17
Route #5: 23 11 10
Route #6: 24 9 22 13
Route #7: 2 5 8 7 6 4 25
Vehicles: ["type1", "type1", "type1", "type2", "type2", "type2", "type3"]
Cost 285

Route #1: 15
Route #2: 16 3 1
Route #3: 17
Route #4: 20 9
Route #5: 14 12 18 13
Route #6: 19 11 10
Route #7: 2 5 8 7 6 4
Vehicles: ["type1", "type1", "type1", "type1", "type2", "type2", "type3"]
Cost 166

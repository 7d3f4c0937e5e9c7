Route #1: 2 13
Route #2: 7 8 1
Route #3: 11 19
Route #4: 12 20
Route #5: 14 15 17
Route #6: 18 10
Route #7: 5 16 6
Route #8: 9 3 4
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type2", "type2"]
Cost 555

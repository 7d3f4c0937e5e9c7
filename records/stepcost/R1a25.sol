Route #1: 2 13
Route #2: 18 10
Route #3: 7 8 1
Route #4: 11 19
Route #5: 14 15 17
Route #6: 5 16 6
Route #7: 12 9 20
Route #8: 21 3 4 25
Route #9: 23 22 24
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type2", "type2", "type2", "type2"]
Cost 697

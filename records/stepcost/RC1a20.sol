Route #1: 4
Route #2: 5 7
Route #3: 8 3 1
Route #4: 11
Route #5: 12 6
Route #6: 14 10
Route #7: 16 15 13
Route #8: 17
Route #9: 18
Route #10: 19 2
Route #11: 20 9
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1"]
Cost 803

Route #1: 2 25
Route #2: 4
Route #3: 5 1
Route #4: 8 6 3
Route #5: 11
Route #6: 12 7
Route #7: 14 16 13
Route #8: 15 17
Route #9: 19
Route #10: 20 21 18
Route #11: 22
Route #12: 23 10
Route #13: 24 9
Vehicles: ["type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1", "type1"]
Cost 932

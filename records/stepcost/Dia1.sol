Route #1: 33 66 14 108
Route #2: 95 46
Route #3: 107 58 51
Route #4: 1
Route #5: 22
Route #6: 49 130 34 6 85
Route #7: 63 56
Route #8: 9 121 116 128 87
Route #9: 13 91 92 86
Route #10: 16 120 38 61
Route #11: 18 79 126 103
Route #12: 20 5 55 125
Route #13: 26 123 10 21
Route #14: 27 122 131 64
Route #15: 28 60 90 3 73
Route #16: 29 19 17 41 11
Route #17: 32 102
Route #18: 36 39
Route #19: 37 98 23
Route #20: 40 81 35 31 106
Route #21: 44 67 113 47 48
Route #22: 62 88 124 99 59
Route #23: 68 80 101 70 94
Route #24: 71 111
Route #25: 76 30 53
Route #26: 77 50 2 7
Route #27: 83 52 65
Route #28: 89
Route #29: 96 8 78 74
Route #30: 97 42 82 114
Route #31: 104 57 93 15
Route #32: 105 112 54 45
Route #33: 110 69 4
Route #34: 115 75 84
Route #35: 117 12 100 25 43
Route #36: 118
Route #37: 119 129 109 72
Route #38: 127 24
Vehicles: ["type1", "type1", "type1", "type2", "type2", "type2", "type2", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3", "type3"]
Cost 23597.987188344

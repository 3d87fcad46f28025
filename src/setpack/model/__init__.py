"""Columns, tagged rows and an objective, in whole numbers and with no names; their presolve and their bound.

`Model` is the one integer program. `GeneralProblem` states it bid by bid, and `Problem` is its special case of plain
set packing.
"""

"""Branch and bound in whole numbers of any width. HiGHS proposes multipliers, and nothing rests on its word."""

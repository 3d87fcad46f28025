"""The grid of prices that buyers keep."""

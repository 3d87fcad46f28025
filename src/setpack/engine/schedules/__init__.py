"""Which activities work on a part, and for what share of the time."""

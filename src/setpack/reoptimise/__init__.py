"""The same auction again with one change, as ties, winning levels, payments and alternatives need it."""

"""The kinds of auction in Leyton-Brown, Pearson and Shoham's "Towards a Universal Test Suite" (EC 2000)."""

"""The auction, what a method sees of it, the answer, and the checks of an answer."""

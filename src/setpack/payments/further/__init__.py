"""The further solves behind payments, ties and winning levels: variations on an auction whose optimum is known."""

"""One PuLP model of an auction, and the MIP and LP solvers beneath it."""

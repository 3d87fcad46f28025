"""Item prices close to the LP's duals, and the exact search that they bound."""

"""Large programs, taken apart: by bidder for a Lagrangian bound, and by item for an award."""

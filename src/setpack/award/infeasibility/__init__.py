"""Why an auction has no award, and what would help."""

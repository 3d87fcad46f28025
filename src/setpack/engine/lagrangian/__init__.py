"""The Lagrangian dual of set packing, and the branch and bound that uses it."""

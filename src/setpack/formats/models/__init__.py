"""Linear models in LP and MPS files."""

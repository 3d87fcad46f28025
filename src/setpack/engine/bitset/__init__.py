"""The exact search of the conflict graph on 64-bit words."""

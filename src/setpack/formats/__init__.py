"""File formats, one module each. `registry` reads and writes them."""

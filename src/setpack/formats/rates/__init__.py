"""Bids that can win in part, and quantities with decimals. These modules take plain columns, and guess nothing."""

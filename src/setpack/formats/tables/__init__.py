"""Tables of bids: which cell means what."""

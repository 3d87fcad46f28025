"""Tables that have their bids in rows: the header, the role of each column, and which rows are bids."""

"""What the user gives beside the bids: the sense, the items' quantities and prices, and the award rules."""

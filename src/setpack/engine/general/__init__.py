"""The searches for tenders, quantities and award rules."""

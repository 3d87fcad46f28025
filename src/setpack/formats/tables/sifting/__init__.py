"""Telling the rows that are bids from totals, headings, notes and what `--where` leaves out."""

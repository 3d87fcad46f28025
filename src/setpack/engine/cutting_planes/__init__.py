"""Cutting planes for plain set packing: rows that every allocation keeps to, and that the LP does not."""

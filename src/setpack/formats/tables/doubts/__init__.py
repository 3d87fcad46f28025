"""Signs in a table that it was not read as its author meant."""

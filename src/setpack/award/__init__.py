"""The award of one auction: its ties, scenarios and explanation, its documents, and its audit."""

"""The terms of an auction, one to a module: what an award must keep to beside its items' quantities."""

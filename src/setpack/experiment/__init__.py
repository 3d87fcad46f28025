"""Configuration, data sets, provenance and run history."""

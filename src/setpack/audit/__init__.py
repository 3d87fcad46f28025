"""Checking a saved result against its auction."""

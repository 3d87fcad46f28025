"""Checking what a result claims against its auction."""

"""A user's own solver: a Python function in a file of theirs, or any command."""

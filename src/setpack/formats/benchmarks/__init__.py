"""The text formats of published benchmark files."""

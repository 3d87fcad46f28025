"""The workflow's settings, and the YAML files that they come from."""

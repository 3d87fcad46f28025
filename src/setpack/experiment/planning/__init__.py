"""Which jobs one run of the workflow consists of."""

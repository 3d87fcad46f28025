"""What a user sees of the workflow, whether `setpack run` or `snakemake` started it."""

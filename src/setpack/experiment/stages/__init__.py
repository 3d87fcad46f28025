"""What each of the workflow's jobs does."""

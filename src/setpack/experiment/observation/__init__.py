"""What a user's solver depends on, as the operating system sees it, whatever its language."""

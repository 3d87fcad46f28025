"""What one cell says: an amount, a bundle or a mark."""

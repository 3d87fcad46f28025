"""Exact reductions: each makes a smaller problem with the same optimum, up to a known amount."""

"""A result to figures, HTML, JSON and CSV."""

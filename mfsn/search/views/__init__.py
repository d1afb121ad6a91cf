"""A result as a plot, and as a notebook shows it."""

"""The reliability of a given design."""

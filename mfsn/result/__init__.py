"""A result: its plain data, the choice of a design from it, and its views."""

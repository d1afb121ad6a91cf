"""A method of the user's own."""

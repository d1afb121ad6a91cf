"""The search for the front."""

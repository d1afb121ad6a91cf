"""Choosing a compromise."""

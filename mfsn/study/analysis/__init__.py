"""Turns the stored runs of a study into indicators, statistical tests and tables."""

"""Executes the runs of a study, locally or on a cluster, and stores their results in a folder."""

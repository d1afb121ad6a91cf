"""Executes the runs of a study on a Dask cluster."""

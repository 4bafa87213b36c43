"""Separating many recordings on dask.distributed."""

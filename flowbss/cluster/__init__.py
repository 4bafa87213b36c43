"""Running one graph on many recordings, on dask.distributed."""

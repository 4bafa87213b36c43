"""The permutation problem: keeping each source on one output, across bins and across windows."""

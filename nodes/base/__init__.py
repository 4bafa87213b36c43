"""Base classes and memory checks, which the nodes share."""

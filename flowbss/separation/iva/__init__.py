"""Independent vector analysis, and its relatives with richer source models: ILRMA and FastMNMF."""

"""Independent component analysis, of samples and of single frequency bins."""

"""Demixing filters with a short delay, learned while they run."""

"""What a run has left to see and hear."""

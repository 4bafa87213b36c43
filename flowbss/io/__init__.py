"""Audio on its way in and out."""

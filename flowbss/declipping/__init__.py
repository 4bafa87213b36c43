"""Finding and repairing clipped samples, alone or together with separation."""

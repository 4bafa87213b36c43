"""What a recording holds besides talkers: other clocks, other channels, tones, bangs and offsets."""

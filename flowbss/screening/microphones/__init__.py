"""Which channels of a recording are microphones, and how they stand to each other."""

"""Speaker diarisation from the sound field: how many people there are, and who speaks when."""

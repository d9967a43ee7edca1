"""What the LX27901 datasheet says."""

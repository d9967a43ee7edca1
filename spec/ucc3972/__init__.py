"""What the UCC3972 datasheet says."""

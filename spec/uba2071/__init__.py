"""What the UBA2071 datasheet says."""

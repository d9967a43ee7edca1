"""What the UCC3974 datasheet says."""

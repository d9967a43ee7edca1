"""What the UCC25710 datasheet says."""

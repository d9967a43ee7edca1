"""What the searches found for each bundled part. `make proofs` writes it, and every run checks it again."""

"""What a datasheet says: its tables, and the chips and boards that they allow."""

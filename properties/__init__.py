"""What must hold of each chip, written from its datasheet in terms of its pins."""

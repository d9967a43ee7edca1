"""Judges a capture against the properties, and says why the chip stopped."""

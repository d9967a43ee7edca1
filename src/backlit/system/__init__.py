"""A model bound to its datasheet: the one form that simulation and proof both read."""

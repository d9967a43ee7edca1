"""Proving and refuting properties with z3."""

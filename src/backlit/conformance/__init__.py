"""Conformance vectors: planning stimuli, working out what any in-limit chip does, and judging responses."""

"""Waveform files: reading stimuli, and writing CSV, VCD and pictures."""

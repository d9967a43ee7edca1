"""Waveform files: reading captures and stimuli, and writing CSV, VCD and pictures."""

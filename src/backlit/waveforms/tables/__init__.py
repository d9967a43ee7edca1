"""Waveforms in rows and columns of text: what scopes, analysers, simulators and people write."""

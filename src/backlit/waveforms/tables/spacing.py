"""What the times in a table say about how it was recorded."""

import numpy as np

from backlit.waveforms.assembly import Floats

MANY_ROWS = 16

_ANALYSER_RATES = (0.5, 1, 2, 2.5, 4, 5, 6, 6.25, 8, 10, 12, 12.5, 16, 20, 24, 25, 40, 50, 100, 125, 250, 500)
"""Megasamples a second."""
_PRINTED = 1e-9
_EDGES = 1000
_POINTS = 100_000


def is_even(times: Floats) -> bool:
    """Whether there are many times, and they lie on one grid but for their rounding to six digits."""
    if len(times) < MANY_ROWS or not np.isfinite(times).all() or (span := times[-1] - times[0]) <= 0:
        return False
    step = span / (len(times) - 1)
    rounding = min(1e-5 * max(abs(times[0]), abs(times[-1])), 1e-4 * span)
    for start in range(0, len(times), _POINTS):
        some = times[start : start + _POINTS]
        grid = times[0] + step * np.arange(start, start + len(some))
        if np.abs(some - grid).max() > 0.1 * step + rounding:
            return False
    return True


def analyser_period(times: Floats) -> float:
    """The longest sample period that a list of changes fits. The file does not state its own."""
    # The first row and the last mark the ends of the export, and need not be samples.
    gaps = np.diff(times[1:-1][:_EDGES])
    for rate in _ANALYSER_RATES:
        samples = gaps * rate * 1e6
        if (np.abs(samples - np.round(samples)) <= 1.5 * _PRINTED * rate * 1e6).all():
            return 1e-6 / rate
    return _PRINTED

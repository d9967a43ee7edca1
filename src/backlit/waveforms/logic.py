"""Slices a channel of volts, or of ones and zeros, to logic levels."""

import math

import numpy as np
from numpy.typing import NDArray

from backlit.waveforms.capture import Channel

_LOWEST_HIGH = 0.7
"""Volts. A channel that never gets here is low throughout."""
_SWING_IN_NOISES = 1.5
_MOST_SAMPLES = 20_000


def noise(channel: Channel) -> float:
    """How far a sample may lie from the true value: its scatter, and a step of the converter."""
    if channel.timing == "changes" or channel.is_logic or len(channel.values) < 8:
        return 0.0
    values = channel.values
    if len(values) > _MOST_SAMPLES:
        starts = np.linspace(0, len(values) - 200, _MOST_SAMPLES // 200).astype(int)
        values = values[starts[:, None] + np.arange(200)]
    # Second differences ignore a slope, and their median ignores edges.
    bends = np.abs(np.diff(values, 2)).ravel()
    bends = bends[~np.isnan(bends)]
    if not len(bends):
        return 0.0
    sigma = float(np.median(bends)) / (0.6745 * math.sqrt(6))
    return sigma * (2 + math.sqrt(2 * math.log(len(channel.values)))) + _step(values.ravel(), sigma)


def _step(values: NDArray[np.float64], sigma: float) -> float:
    """The spacing of the values, if they lie on a grid. A few levels alone are a signal, not a grid."""
    levels = np.unique(values[~np.isnan(values)])
    gaps = np.diff(levels)
    if not len(gaps):
        return 0.0
    step = float(gaps.min())
    jumps = np.abs(np.diff(values))
    flickers = np.count_nonzero((jumps > 0) & (jumps < 1.5 * step))
    is_fine = step < (levels[-1] - levels[0]) / 4
    return step if flickers > 4 and (is_fine or step < 0.45) else 0.0


def levels(channel: Channel) -> NDArray[np.float64]:
    """1, 0, or NaN where a sample is unknown or on an edge."""
    values = channel.values
    known = values[~np.isnan(values)]
    if channel.is_logic or not len(known) or ((known == 0) | (known == 1)).all():
        return values
    top, foot = float(known.max()), float(known.min())
    if top < _LOWEST_HIGH or (
        foot <= 0.1 * top and top < _SWING_IN_NOISES * _quiet_noise(channel) and top < 2
    ):
        return np.where(np.isnan(values), np.nan, 0.0)
    upper = float(np.median(known[known > top / 2]))
    return np.where(values > 0.55 * upper, 1.0, np.where(values < 0.45 * upper, 0.0, np.nan))


def _quiet_noise(channel: Channel) -> float:
    """As `noise`, unless most of that is a signal which switches faster than it is sampled."""
    values = channel.values[~np.isnan(channel.values)]
    middle = np.count_nonzero((values > 0.3 * values.max()) & (values < 0.7 * values.max()))
    return noise(channel) if middle > np.count_nonzero(values >= 0.7 * values.max()) else 0.0

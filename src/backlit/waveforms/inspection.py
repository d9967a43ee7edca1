"""A summary of what was read from a waveform file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from backlit.waveforms.assembly import Floats
from backlit.waveforms.capture import Channel, Timing
from backlit.waveforms.reading import read_capture

_MOST_POINTS = 200_000
"""A typical interval or step shows in this many points as well as in all."""
_ROUNDING = 1e-9


@dataclass(frozen=True)
class ChannelSummary:
    """Values are in SI units, and None where the file does not show them."""

    name: str
    full_name: str
    """The name with its scopes, in a VCD."""
    unit: str
    timing: Timing
    is_logic: bool
    first: float | None
    min: float | None
    max: float | None
    interval: float | None
    """The median time between samples; for a list of changes, the time by which one may be off."""
    step: float | None
    """The least difference between two values, which for a scope is its vertical resolution."""
    bits: list[str]
    """The logic channels that a digital port also gives."""


@dataclass(frozen=True)
class Inspection:
    layout: str
    samples: int
    start: float
    """Seconds."""
    end: float
    channels: list[ChannelSummary]
    warnings: list[str]


def inspect(path: str | Path) -> Inspection:
    """What `check`, `simulate` and `conform` read from a waveform file."""
    capture = read_capture(Path(path))
    bits: dict[str, list[str]] = {}
    for channel in capture.channels:
        bits.setdefault(channel.port, []).append(channel.name)
    channels = [_summary(each, bits.get(each.name, [])) for each in capture.channels if not each.port]
    return Inspection(capture.layout, capture.samples, capture.start, capture.end, channels, capture.warnings)


def _summary(channel: Channel, bits: list[str]) -> ChannelSummary:
    values = channel.values
    return ChannelSummary(
        name=channel.name,
        full_name=channel.full_name or channel.name,
        unit=channel.unit,
        timing=channel.timing,
        is_logic=channel.is_logic,
        first=_known(values[0]),
        min=_known(np.fmin.reduce(values)),
        max=_known(np.fmax.reduce(values)),
        interval=_interval(channel.times) if channel.timing == "sampled" else channel.resolution or None,
        step=None if channel.is_logic else _step(values),
        bits=bits,
    )


def _known(value: float) -> float | None:
    # Adding 0 drops the sign of a negative zero.
    return None if np.isnan(value) else float(value) + 0.0


def _interval(times: Floats) -> float | None:
    gaps = np.diff(times[:_MOST_POINTS])
    return _rounded(np.median(gaps[gaps > 0])) if gaps.any() else None


def _step(values: Floats) -> float | None:
    some = values[:: len(values) // _MOST_POINTS + 1]
    levels = np.unique(some[~np.isnan(some)])
    gaps = np.diff(levels)
    # Two values that differ only by the rounding of a float are one level.
    gaps = gaps[gaps > _ROUNDING * np.abs(levels[1:])]
    return _rounded(gaps.min()) if len(gaps) else None


def _rounded(difference: float) -> float:
    return float(f"{difference:.6g}")

"""What every reader does last: check that time runs forwards, and keep runs apart."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from backlit.errors import BacklitError
from backlit.units import format_value
from backlit.waveforms.capture import Capture, Channel, check_extent

Floats = NDArray[np.float64]

OVER_RANGE = 9e37
"""Instruments write 9.9e37 for a value that is off the scale."""
LONGEST_TIME = 1e15
_RESTART = 0.2
"""A new run starts within this share of the last one's length from the first time."""


def unknown_over_range(values: Floats) -> Floats:
    return np.where(np.abs(values) < OVER_RANGE, values, np.nan)


def split_runs(
    path: Path, channels: Sequence[Channel], may_restart: bool, place: Callable[[int], str]
) -> list[list[Channel]]:
    """Channels of one time axis, cut where it starts again. `place` names a row by its index."""
    times = channels[0].times
    is_time = (times >= -LONGEST_TIME) & (times <= LONGEST_TIME)
    if not is_time.all():
        raise BacklitError(f"{place(int(is_time.argmin()))}: the time is missing or is not a usable number")
    starts = np.flatnonzero(times[1:] < times[:-1]) + 1
    for row in map(int, starts):
        before, after = times[row - 1], times[row]
        if not may_restart or after - times[0] > _RESTART * (before - times[0]):
            raise BacklitError(
                f"{place(row)}: time runs backwards, from {format_value(before, 's', 9)} to "
                f"{format_value(after, 's', 9)}; put the rows in order, or save each run in its own file"
            )
        check_extent(path, len(channels) * (len(starts) + 1))
    if not len(starts):
        return [list(channels)]
    runs = [slice(*ends) for ends in pairwise([0, *starts, len(times)])]
    return [_cut(channels, run) for run in runs]


def _cut(channels: Sequence[Channel], run: slice) -> list[Channel]:
    times = channels[0].times[run]
    return [
        replace(
            each,
            times=times,
            values=each.values[run],
            released=each.released[run] if each.released is not None and each.released[run].any() else None,
        )
        for each in channels
    ]


def assemble(
    path: Path, layout: str, runs: Sequence[Sequence[Channel]], samples: int, warnings: Sequence[str]
) -> Capture:
    channels = list(runs[0])
    for number, run in enumerate(runs[1:], 2):
        channels += [
            replace(each, name=f"{each.name}@{number}", port=each.port and f"{each.port}@{number}")
            for each in run
        ]
    check_extent(path, len(channels))
    notes = list(warnings)
    if len(runs) > 1:
        notes.append(
            f"{path} holds {len(runs)} runs or segments, which are not joined; the plain names are the "
            f"first, and a name such as {runs[1][0].name}@2 picks another"
        )
    start = min(float(each.times[0]) for each in channels)
    end = max(float(each.times[-1]) for each in channels)
    return Capture(path, layout, channels, samples, start, end, notes)

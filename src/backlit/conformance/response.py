"""What an implementation did at its pins."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from backlit.conformance.schema import Phase

Times = NDArray[np.float64]


class Samples(NamedTuple):
    times: Times
    values: NDArray[np.float64]


@dataclass(frozen=True)
class Response:
    edges: dict[str, Times]
    """For each logic pin, which is low before the first."""
    analog: dict[str, Samples]
    unknown: dict[str, list[tuple[float, float]]] = field(default_factory=dict)
    """Where a logic pin is neither low nor high."""


def is_high(edges: Times, time: float) -> bool:
    return bool(edges.searchsorted(time, "right") % 2)


def between(times: Times, start: float, end: float) -> Times:
    return times[times.searchsorted(start) : times.searchsorted(end, "right")]


def phases(edges: Times, pause: float) -> list[tuple[float, Phase]]:
    """When each phase begins, after the first low. Edges within `pause` of each other are switching."""
    if not len(edges):
        return []
    lasts = np.append(np.flatnonzero(np.diff(edges) > pause), len(edges) - 1)
    found: list[tuple[float, Phase]] = []
    for first, last in zip([0, *(lasts[:-1] + 1)], lasts, strict=True):
        if first < last:
            found.append((float(edges[first]), "switching"))
        found.append((float(edges[last]), "low" if last % 2 else "high"))
    return found


def cycles(edges: Times, start: float, end: float) -> tuple[Times, Times, Times]:
    """The rises from `start` to `end`, and the period and the pulse of each that another follows."""
    first, last = int(edges.searchsorted(start)), int(edges.searchsorted(end, "right"))
    inside = edges[first + first % 2 : last]
    rises = inside[::2]
    return rises, np.diff(rises), inside[1::2][: max(len(rises) - 1, 0)] - rises[:-1]


def dead_times(rises: Times, other: Times) -> Times:
    """How long the other pin had been low at each rise: -1 where it was high, infinite if never high."""
    before = other.searchsorted(rises, "right")
    return np.where(before % 2, -1.0, rises - np.append(-np.inf, other)[before])


def differ(first: Response, second: Response) -> bool:
    """In any edge, or in an analog signal at a time that both have."""
    if not all(np.array_equal(first.edges[pin], second.edges[pin]) for pin in first.edges):
        return True
    for pin, (times, values) in first.analog.items():
        _, ours, theirs = np.intersect1d(times, second.analog[pin].times, return_indices=True)
        if not np.array_equal(values[ours], second.analog[pin].values[theirs]):
            return True
    return False

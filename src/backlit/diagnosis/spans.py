"""Sets of instants, in whole picoseconds."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Ticks = NDArray[np.int64]
Mask = NDArray[np.bool_]

TICKS_PER_SECOND = 10**12
FOREVER = 2**61


class Spans:
    """Half-open intervals that do not touch, as their starts and ends in order."""

    __slots__ = ("edges",)

    def __init__(self, edges: Ticks) -> None:
        self.edges = edges

    @staticmethod
    def of(starts: Ticks, ends: Ticks) -> Spans:
        """From intervals in order of their starts. They may overlap, or be empty."""
        starts, ends = np.maximum(starts, -FOREVER), np.minimum(ends, FOREVER)
        if not (real := starts < ends).all():
            starts, ends = starts[real], ends[real]
        if len(starts) > 1:
            ends = np.maximum.accumulate(ends)
            if not (apart := starts[1:] > ends[:-1]).all():
                starts, ends = starts[np.append(True, apart)], ends[np.append(apart, True)]
        return _woven(starts, ends)

    @staticmethod
    def between(start: int, end: int) -> Spans:
        return Spans(np.array([start, end], dtype=np.int64)) if start < end else NEVER

    @property
    def starts(self) -> Ticks:
        return self.edges[::2]

    @property
    def ends(self) -> Ticks:
        return self.edges[1::2]

    def __len__(self) -> int:
        return len(self.edges) // 2

    def same(self, other: Spans) -> bool:
        return self is other or (len(self) == len(other) and bool((self.edges == other.edges).all()))

    def __invert__(self) -> Spans:
        if not self or self is ALWAYS:
            return NEVER if self else ALWAYS
        edges = np.concatenate((ALWAYS.edges[:1], self.edges, ALWAYS.edges[1:]))
        return Spans(edges[2 * (edges[1] == -FOREVER) : len(edges) - 2 * (edges[-2] == FOREVER)])

    def __and__(self, other: Spans) -> Spans:
        few, many = (self, other) if len(self.edges) <= len(other.edges) else (other, self)
        if not few or many is ALWAYS or few is many:
            return few
        if len(few) == 1 and few.edges[0] <= many.edges[0] and many.edges[-1] <= few.edges[1]:
            return many
        first = many.edges.searchsorted(few.starts, "right") >> 1
        counts = ((many.edges.searchsorted(few.ends) + 1) >> 1) - first
        own = np.arange(len(counts)).repeat(counts)
        theirs = np.arange(len(own)) + (first + counts - counts.cumsum())[own]
        return _woven(
            np.maximum(few.starts[own], many.starts[theirs]), np.minimum(few.ends[own], many.ends[theirs])
        )

    def __or__(self, other: Spans) -> Spans:
        if not self or not other or self is other:
            return self or other
        if self is ALWAYS or other is ALWAYS:
            return ALWAYS
        starts = np.concatenate((self.starts, other.starts))
        order = starts.argsort(kind="stable")
        return Spans.of(starts[order], np.concatenate((self.ends, other.ends))[order])

    def __sub__(self, other: Spans) -> Spans:
        return self & ~other if self and other else self

    def covers(self, starts: Ticks, ends: Ticks) -> Mask:
        """For each interval, whether all of it is in the set."""
        first = self.edges.searchsorted(starts, "right")
        return np.asarray((first & 1 == 1) & (self.edges.searchsorted(ends) == first))

    def meets(self, starts: Ticks, ends: Ticks) -> Mask:
        """For each interval, whether any of it is in the set."""
        first = self.edges.searchsorted(starts, "right")
        return np.asarray((first & 1 == 1) | (self.edges.searchsorted(ends) > first))

    def has(self, instants: Ticks) -> Mask:
        return np.asarray(self.edges.searchsorted(instants, "right") & 1 == 1)

    def chosen(self, which: Mask) -> Spans:
        return _woven(self.starts[which], self.ends[which])

    def moved(self, start_by: int, end_by: int) -> Spans:
        """Each interval with its two ends moved, but for those at no finite time."""
        if not self:
            return self
        starts, ends = self.starts + start_by, self.ends + end_by
        if self.edges[0] == -FOREVER:
            starts[0] = -FOREVER
        if self.edges[-1] == FOREVER:
            ends[-1] = FOREVER
        return Spans.of(starts, ends)

    def onward(self, seeds: Spans) -> Spans:
        """Each interval from its first seed on."""
        if not (sown := self & seeds):
            return NEVER
        return Spans.of(sown.starts, self.edges[self.edges.searchsorted(sown.starts, "right")])

    def backward(self, seeds: Spans) -> Spans:
        """Each interval up to its last seed."""
        if not (sown := self & seeds):
            return NEVER
        return Spans.of(self.edges[self.edges.searchsorted(sown.starts, "right") - 1], sown.ends)


def _woven(starts: Ticks, ends: Ticks) -> Spans:
    edges = np.empty(2 * len(starts), dtype=np.int64)
    edges[::2], edges[1::2] = starts, ends
    return Spans(edges)


NEVER = Spans(np.empty(0, dtype=np.int64))
ALWAYS = Spans(np.array([-FOREVER, FOREVER], dtype=np.int64))

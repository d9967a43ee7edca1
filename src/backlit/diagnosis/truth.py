"""A condition over time, in three values: surely true, surely false, and not known."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from backlit.diagnosis.spans import ALWAYS, FOREVER, NEVER, Mask, Spans, Ticks


class Truth(NamedTuple):
    true: Spans
    false: Spans
    clean: Spans = NEVER
    """Gaps between the two, with the instant after each, in which it changes just once."""

    def __invert__(self) -> Truth:
        return Truth(self.false, self.true, self.clean)

    def where(self, value: bool) -> Spans:
        return self.true if value else self.false

    def same(self, other: Truth) -> bool:
        return all(mine.same(theirs) for mine, theirs in zip(self, other, strict=True))

    def rises(self) -> Windows:
        """From each stretch that is surely false to the first instant of a true one that comes next."""
        if not (self.true and self.false):
            return NO_WINDOWS
        starts = self.true.starts
        before = self.false.ends.searchsorted(starts, "right") - 1
        since = self.false.ends[before]
        follows = (before >= 0) & (since > np.append(-FOREVER, self.true.ends[:-1]))
        return Windows(since[follows], starts[follows] + 1)


class Windows(NamedTuple):
    """Intervals, each of which surely holds an instant at which something happens. They may overlap."""

    starts: Ticks
    ends: Ticks

    @property
    def size(self) -> int:
        return len(self.starts)

    @property
    def last_instants(self) -> Spans:
        ends = np.sort(self.ends)
        return Spans.of(ends - 1, ends)

    def chosen(self, which: Mask | Ticks) -> Windows:
        return Windows(self.starts[which], self.ends[which])

    def inside(self, spans: Spans) -> Windows:
        return self.chosen(spans.covers(*self))

    @staticmethod
    def joined(groups: Iterable[Windows]) -> Windows:
        filled = [each for each in groups if each.size]
        if len(filled) < 2:
            return filled[0] if filled else NO_WINDOWS
        starts, ends = (np.concatenate(each) for each in zip(*filled, strict=True))
        order = starts.argsort(kind="stable")
        return Windows(starts[order], ends[order])


NO_WINDOWS = Windows(NEVER.edges, NEVER.edges)
UNKNOWN = Truth(NEVER, NEVER)
CERTAIN = Truth(ALWAYS, NEVER)


def conjunction(operands: Iterable[Truth]) -> Truth:
    true, false = ALWAYS, NEVER
    for each in sorted(operands, key=lambda each: len(each.true)):
        true, false = true & each.true, false | each.false
    return Truth(true, false)


def rose(state: Truth) -> Truth:
    """An edge is never surely at any one instant, so this is never surely true."""
    falling = state.clean.chosen(state.false.has(state.clean.ends - 1))
    return Truth(NEVER, state.false | state.true.moved(1, 0) | falling, state.clean)


def held(state: Truth, breaks: Windows, shortest: int, longest: int) -> Truth:
    """`breaks` hold instants at which the state is false."""
    false = state.false.moved(0, max(shortest - 1, 0))
    if breaks.size:
        order = breaks.ends.argsort(kind="stable")
        false |= Spans.of(breaks.ends[order] - 1, breaks.starts[order] + shortest - 1)
    return Truth(state.true.moved(longest, 0), false)


def since(state: Truth, event: Truth, begun: Spans, ended: Spans) -> Truth:
    """`begun` and `ended` are instants at which it is known on other grounds to be true, and false."""
    true = state.true.onward(event.true | begun)
    false = (event.false | state.false).onward(state.false | ended)
    gaps = ~(true | false)
    # It cannot fall while the state holds, nor rise without the event.
    one_way = state.true.covers(gaps.starts, gaps.ends) | event.false.covers(gaps.starts, gaps.ends)
    return Truth(true, false, gaps.chosen(one_way).moved(0, 1))

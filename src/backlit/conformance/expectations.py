"""What every chip within the limits does on a plan. Where they may differ, nothing is expected."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from backlit.conformance.analog import levels_at, sampled
from backlit.conformance.envelope import EDGE, REACTION, Envelope, Stretch, on_grid, outward, widened
from backlit.conformance.response import between, phases
from backlit.conformance.schema import (
    Change,
    Expectation,
    First,
    Level,
    Phase,
    Pulses,
    Range,
)
from backlit.conformance.switching import apart, switching

_LENGTH_SHARE = 0.12
_FIRST_PULSE_SHARE = 0.25
_LAG = 0.2
"""The share of a stretch by which a sweep may end later on another chip."""
_SOONEST = 0.5
_CUT = 0.95
"""A pulse under this share of the last one was cut short."""
_RACE = 0.7


@dataclass(frozen=True)
class _Boundary:
    """One change of phase, which every chip makes."""

    times: list[float]
    to: Phase
    window: Range
    jitter: float
    cycle: float
    from_rest: bool
    """It is the pin's first since the clocks were still."""
    stretch: Stretch


def expectations(envelope: Envelope) -> list[Expectation]:
    pins = [_Pin(envelope, name) for name in envelope.rig.logic]
    found = [each for pin in pins for each in pin.expectations()]
    found += [each for pair in permutations(pins, 2) for each in _firsts(envelope, *pair)]
    found += apart(envelope, found)
    found += [each for name in envelope.rig.analog for each in sampled(envelope, name)]
    return sorted(found, key=lambda each: (each.start, each.end))


class _Pin:
    def __init__(self, envelope: Envelope, name: str) -> None:
        self.name, self._envelope, self._pause = name, envelope, envelope.pauses[name]
        self.edges = [response.edges[name] for response in envelope.responses]
        self._phases = [[(-1.0, "low"), *phases(edges, self._pause)] for edges in self.edges]
        self.boundaries: list[_Boundary] = []

    def expectations(self) -> Iterator[Expectation]:
        clear = 0.0
        for stretch in self._envelope.stretches:
            found, clear = self._in(stretch, clear)
            yield from found

    def _in(self, stretch: Stretch, clear: float) -> tuple[list[Expectation], float]:
        """`clear` is when the last change before this stretch is sure to be over."""
        spans = [self._during(each, stretch) for each in self._phases]
        found: list[Expectation] = []
        previous: _Boundary | None = None
        kinds = {span[0][1] for span in spans}
        for index in range(1, max(map(len, spans)) + 1) if stretch.in_step and len(kinds) == 1 else ():
            kind, nexts = spans[0][index - 1][1], [span[index] for span in spans if index < len(span)]
            times = [time for time, _ in nexts]
            shared = len(nexts) == len(spans) and len({to for _, to in nexts}) == 1
            boundary = self._boundary(times, kind, nexts[0][1], stretch, shared) if nexts else None
            until = boundary.window[0] if boundary else stretch.end
            timed_by = self._envelope.requirement(times[0] + EDGE) if shared else ""
            found += self._steady(kind, max(clear, stretch.start), until, stretch, timed_by)
            if previous:
                found += self._change(previous, boundary if shared else None)
            if not boundary:
                return found, clear
            if not shared:
                break
            found += self._pulses(previous, boundary) if kind == "switching" else []
            found += self._first_pulse(boundary)
            self.boundaries.append(boundary)
            previous, clear = boundary, max(clear, boundary.window[1])
        return [*found, *self._at_the_end(spans, stretch)], stretch.end

    def _during(self, own: list[tuple[float, Phase]], stretch: Stretch) -> list[tuple[float, Phase]]:
        """The phase that the stretch begins in, and those that begin in it.

        A burst's last edge comes before the step that stops it, so its end is counted to the later stretch.
        """
        times = [
            time + self._pause * (index and own[index - 1][1] == "switching" and self._is_cut(time))
            for index, (time, _) in enumerate(own)
        ]
        first, last = (bisect_right(times, edge - EDGE / 10) for edge in (stretch.start, stretch.end))
        return own[first - 1 : last]

    def _is_cut(self, time: float) -> bool:
        return self._envelope.stretch_at(time).end <= time + self._pause

    def _boundary(
        self, times: list[float], kind: Phase, to: Phase, stretch: Stretch, shared: bool
    ) -> _Boundary:
        everyone = times if len(times) == len(self.edges) else [min(times)] * len(self.edges)
        cycle, longest = self._envelope.cycle_near(everyone), max(self._envelope.pauses.values())
        at_once = shared and max(times) <= stretch.start + EDGE and to != "switching"
        if at_once and kind == "switching" and not self._cuts_short(times, stretch):
            # A chip at another phase might have finished its cycle.
            at_once = False
        from_rest = stretch.clock_rested and all(each.stretch is not stretch for each in self.boundaries)
        # The phase of a clock that is running moves the edge, even if no pin shows that clock.
        jitter = cycle or longest * (not stretch.clock_rested)
        if kind != "switching" and (at_once or (from_rest and to == "switching")):
            jitter = 0.0
        # Where only some chips get there it is a race, and another may be sooner.
        spread = times if shared else [stretch.start + _RACE * (min(times) - stretch.start), stretch.end]
        low, high = widened(spread, REACTION + jitter, origin=stretch.start)
        low = low if kind == "switching" else max(low, stretch.start - EDGE)
        if shared and not jitter and kind != "switching":
            # To react takes time, so it cannot bring a short delay down to nothing.
            low = max(low, stretch.start + _SOONEST * (min(times) - stretch.start) - EDGE)
        high = stretch.start + REACTION if at_once else max(high, stretch.start + REACTION + jitter)
        window = on_grid(low, math.floor), on_grid(high, math.ceil)
        return _Boundary(times, to, window, jitter, cycle, from_rest, stretch)

    def _cuts_short(self, times: list[float], stretch: Stretch) -> bool:
        """On some chip, the step brings an edge sooner than the cycle before would have it."""
        for edges, time in zip(self.edges, times, strict=True):
            gaps = np.diff(edges[: edges.searchsorted(time, "right")][-4:])
            if time >= stretch.start - EDGE / 10 and len(gaps) == 3 and gaps[2] < _CUT * gaps[0]:
                return True
        return False

    def _at_the_end(self, spans: list[list[tuple[float, Phase]]], stretch: Stretch) -> Iterator[Expectation]:
        """Chips that took different ways may yet end alike."""
        kinds, latest = {span[-1][1] for span in spans}, max(span[-1][0] for span in spans)
        margin = 2 * self._pause + REACTION
        unmoved = stretch.segment.settles and latest <= stretch.start + margin
        if len(kinds) == 1 and (stretch.at_rest or unmoved):
            since = max(latest, stretch.start) + margin
            yield from self._steady(kinds.pop(), (since + stretch.end) / 2, stretch.end, stretch)

    def _steady(
        self, kind: Phase, start: float, end: float, stretch: Stretch, timed_by: str = ""
    ) -> Iterator[Expectation]:
        # A pin may follow the next step at once.
        start, end = on_grid(start, math.ceil), on_grid(min(end, stretch.end - EDGE), math.floor)
        if start >= end:
            return
        if kind != "switching":
            requirement = self._envelope.requirement(start)
            early = timed_by * (timed_by != requirement)
            yield Level(
                pin=self.name, start=start, end=end, requirement=requirement, level=kind, if_early=early
            )
            return
        # The cycle that a step falls in is neither the old one nor the new.
        cycle = self._envelope.cycle_near([start] * len(self.edges))
        start = on_grid(max(start, stretch.start + 2 * cycle + REACTION), math.ceil)
        whole = switching(self._envelope, self.name, start, start, end, stretch)
        last = on_grid(max(end - 6 * cycle, (start + end) / 2), math.ceil)
        # On another chip, a sweep may end later than on any of these.
        late = switching(self._envelope, self.name, last - _LAG * (last - start), last, end, stretch)
        yield from [whole] if whole else []
        if whole and late and (late.frequency, late.high) != (whole.frequency, whole.high):
            yield late

    def _change(self, boundary: _Boundary, following: _Boundary | None) -> Iterator[Change]:
        lasts = None
        if following:
            lengths = (after - before for before, after in zip(boundary.times, following.times, strict=True))
            low, high = widened(lengths, REACTION + boundary.jitter + following.jitter, _LENGTH_SHARE)
            lasts = outward(max(low, 0), high)
        levels = levels_at(self._envelope, boundary.times, boundary.stretch)
        if lasts or levels or boundary.window[1] >= boundary.stretch.end:
            start, end = boundary.window
            if end < self._envelope.stretches[-1].end:
                requirement = self._envelope.requirement((following or boundary).times[0] + EDGE)
                yield Change(
                    pin=self.name,
                    start=start,
                    end=end,
                    requirement=requirement,
                    to=boundary.to,
                    pause=self._pause,
                    lasts=lasts,
                    levels=levels,
                )

    def _first_pulse(self, boundary: _Boundary) -> Iterator[Change]:
        """The first two edges of a burst that starts from rest."""
        if (
            not (boundary.to == "switching" and boundary.from_rest and boundary.cycle)
            or boundary.stretch.pulsed
        ):
            return
        firsts = [
            int(edges.searchsorted(time)) for edges, time in zip(self.edges, boundary.times, strict=True)
        ]
        bursts = [edges[first : first + 4] for edges, first in zip(self.edges, firsts, strict=True)]
        # An oscillator may follow a sweep within the pulse, which is then nearer to the model's next.
        lengths = [float(length) for own in bursts for length in np.diff(own)[::2]]
        start, end = boundary.window
        if max(own[1] for own in bursts) < boundary.stretch.end > end:
            low, high = widened(lengths, EDGE, _FIRST_PULSE_SHARE)
            yield Change(
                pin=self.name,
                start=start,
                end=end,
                requirement=self._envelope.requirement(boundary.times[0], "first"),
                to="low" if firsts[0] % 2 else "high",
                lasts=outward(max(low, 0), high),
                first_only=True,
            )

    def _pulses(self, began: _Boundary | None, ended: _Boundary) -> Iterator[Expectation]:
        """Where a count ends the burst, so that it is the same on every chip."""
        stretch, end = ended.stretch, ended.window[1]
        start = began.window[0] if began else stretch.start
        counts = [len(between(edges[::2], start, end)) for edges in self.edges]
        own = [
            len(between(edges[::2], began.times[n] if began else start, ended.times[n]))
            for n, edges in enumerate(self.edges)
        ]
        if counts == own and min(counts) > 2 and max(counts) - min(counts) <= 1 and end < stretch.end:
            exact = began is not None and stretch.clock_rested and len(set(counts)) == 1
            count = min(counts) - (not exact), max(counts) + (not exact)
            requirement = self._envelope.requirement(ended.times[0] + self._pause, "pulses")
            yield Pulses(pin=self.name, start=start, end=end, requirement=requirement, count=count)


def _firsts(envelope: Envelope, pin: _Pin, other: _Pin) -> Iterator[First]:
    """Which of two gates leads a burst that starts from rest."""
    for own in (each for each in pin.boundaries if each.to == "switching" and each.stretch.clock_rested):
        start, end = own.window
        rivals = [each for each in other.boundaries if each.to == "switching" and each.stretch is own.stretch]
        rises = [[between(e[::2], start, end + own.cycle)[:1] for e in each.edges] for each in (pin, other)]
        leads = all(len(a) and len(b) and 0 < b[0] - a[0] <= own.cycle for a, b in zip(*rises, strict=True))
        is_only = all(
            each is own for each in pin.boundaries if each.stretch is own.stretch and each.window[0] < end
        )
        if rivals and leads and is_only and not own.stretch.pulsed and start >= own.stretch.start - 2 * EDGE:
            requirement = envelope.requirement(own.times[0], "first")
            yield First(pin=pin.name, start=start, end=end, requirement=requirement, before=other.name)

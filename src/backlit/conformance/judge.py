"""Holds a response against a vector's expectations."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from backlit.conformance.response import Response, Samples, between, cycles, dead_times, is_high, phases
from backlit.conformance.schema import (
    Analog,
    Apart,
    Change,
    Expectation,
    First,
    Level,
    Pulses,
    Range,
    Switching,
)
from backlit.datasheet.sheet import Datasheet, range_text
from backlit.units import exact, format_value

_SAME_TIME = 1e-9


@dataclass(frozen=True)
class Divergence:
    time: float
    pin: str
    requirement: str
    expected: str
    observed: str


def judge(sheet: Datasheet, expectations: list[Expectation], response: Response) -> Divergence | None:
    """The first divergence. Expectations on a signal that the response does not have are passed over."""
    judged = _Judge(sheet, response)
    first: Divergence | None = None
    for each in sorted(expectations, key=lambda each: each.start):
        if first and each.start > first.time:
            break
        if each.pin in response.edges or each.pin in response.analog:
            for found in judged.divergences(each):
                # The wrong gate leading is also an early pulse, which says less.
                wins = first is None or found.time < first.time + _SAME_TIME * isinstance(each, First)
                first = found if wins else first
    return first


def _time(seconds: float) -> str:
    return format_value(seconds, "s", 7)


def _span(limits: Range, unit: str) -> str:
    return range_text(exact(limits[0]), exact(limits[1]), unit)


def _gap(seconds: float, other: str) -> str:
    return (
        f"{other} is high"
        if seconds < 0
        else f"{other} has not been high"
        if np.isinf(seconds)
        else format_value(seconds, "s")
    )


class _Judge:
    def __init__(self, sheet: Datasheet, response: Response) -> None:
        self._sheet, self._response = sheet, response

    def divergences(self, each: Expectation) -> Iterator[Divergence]:
        when = f"from {_time(each.start)} to {_time(each.end)}"
        for start, end in (
            self._response.unknown.get(each.pin, ()) if isinstance(each, Level | Switching) else ()
        ):
            if start <= each.end and end > each.start:
                yield Divergence(
                    max(start, each.start), each.pin, each.requirement, f"a logic level {when}", "unknown"
                )
        if isinstance(each, Switching):
            yield from self._switching(each, when)
            return
        for time, expected, observed in self._simple(each, when):
            early = each.if_early if isinstance(each, Level) and time > each.start else ""
            yield Divergence(time, each.pin, early or each.requirement, expected, observed)

    def _simple(self, each: Expectation, when: str) -> Iterator[tuple[float, str, str]]:
        if isinstance(each, Analog):
            yield from self._level(each.pin, each.start, each.value, "")
            return
        edges = self._response.edges[each.pin]
        if isinstance(each, Level):
            other = "low" if each.level == "high" else "high"
            if is_high(edges, each.start) != (each.level == "high"):
                yield each.start, f"{each.level} {when}", other
            for time in between(edges, each.start + _SAME_TIME / 10, each.end)[:1]:
                yield float(time), f"{each.level} {when}", f"goes {'high' if is_high(edges, time) else 'low'}"
        elif isinstance(each, Pulses):
            count = len(between(edges[::2], each.start, each.end))
            if not each.count[0] <= count <= each.count[1]:
                wanted = " to ".join(map(str, dict.fromkeys(each.count)))
                yield each.end, f"{wanted} pulses {when}", f"{count} pulses"
        elif isinstance(each, First) and each.before in self._response.edges:
            own, rival = (
                between(e[::2], each.start, each.end) for e in (edges, self._response.edges[each.before])
            )
            if len(rival) and not (len(own) and own[0] < rival[0]):
                yield float(rival[0]), f"rises before {each.before}", f"{each.before} rises first"
        elif isinstance(each, Apart) and each.other in self._response.edges:
            rises = between(edges[::2], each.start, each.end)
            gaps = dead_times(rises, self._response.edges[each.other])
            for index in np.flatnonzero(gaps < each.seconds)[:1]:
                wanted = f"rises no sooner than {format_value(each.seconds, 's')} after {each.other} falls"
                yield float(rises[index]), wanted, _gap(gaps[index], each.other)
        elif isinstance(each, Change):
            yield from self._change(each, when)

    def _change(self, each: Change, when: str) -> Iterator[tuple[float, str, str]]:
        verb = "starts switching" if each.to == "switching" else f"goes {each.to}"
        edges = self._response.edges[each.pin]
        if each.first_only:
            edges = edges[max(int(edges.searchsorted(each.start)) - 1, 0) // 2 * 2 :][:6]
        seen = [*phases(edges, each.pause), (np.inf, each.to)]
        complaints = []
        for (time, to), (later, _) in pairwise(seen):
            if to == each.to and each.start <= time <= each.end:
                own = [
                    c
                    for pin, limits in each.levels.items()
                    for c in self._level(pin, time, limits, f"{verb} with {pin} at ")
                ]
                if each.lasts and not each.lasts[0] <= later - time <= each.lasts[1]:
                    length = "to the end" if np.isinf(later) else f"for {format_value(later - time, 's')}"
                    own.append(
                        (min(later, time + each.lasts[1]), f"{each.to} for {_span(each.lasts, 's')}", length)
                    )
                if not own:
                    return
                complaints += own
                if each.first_only:
                    break
        yield complaints[0] if complaints else (each.end, f"{verb} {when}", "it does not")

    def _level(self, pin: str, time: float, limits: Range, lead: str) -> Iterator[tuple[float, str, str]]:
        if pin in self._response.analog:
            around, unit = _around(self._response.analog[pin], time), self._sheet.pins[pin].unit
            if not (around.max() >= limits[0] and around.min() <= limits[1]):
                shown = "unknown" if np.isnan(around).any() else format_value(float(around[0]), unit)
                yield time, lead + _span(limits, unit), shown

    def _switching(self, each: Switching, when: str) -> Iterator[Divergence]:
        rises, periods, pulses = cycles(self._response.edges[each.pin], each.start, each.end)
        longest, expected = 1 / each.frequency[0], f"switching at {_span(each.frequency, 'Hz')} {when}"
        marks = np.concatenate([[each.start], rises, [each.end]])
        for index in np.flatnonzero(np.diff(marks) > longest)[:1]:
            gap = float(marks[index + 1] - marks[index])
            observed = (
                format_value(1 / gap, "Hz")
                if 0 < index < len(rises) and gap < 4 * longest
                else f"no pulse for {format_value(gap, 's')}"
            )
            yield Divergence(float(marks[index]) + longest, each.pin, each.requirement, expected, observed)
        for index in np.flatnonzero(periods * each.frequency[1] < 1)[:1]:
            observed = format_value(1 / max(float(periods[index]), 1e-15), "Hz")
            yield Divergence(float(rises[index + 1]), each.pin, each.requirement, expected, observed)
        for index in np.flatnonzero((pulses < each.high[0]) | (pulses > each.high[1]))[:1]:
            wanted, pulse = f"pulses of {_span(each.high, 's')} {when}", float(pulses[index])
            yield Divergence(
                float(rises[index + 1]), each.pin, each.requirement, wanted, format_value(pulse, "s")
            )
        if (dead := each.dead_time) and dead.after in self._response.edges:
            gaps = dead_times(rises, self._response.edges[dead.after])
            for index in np.flatnonzero((gaps < dead.seconds[0]) | (gaps > dead.seconds[1]))[:1]:
                wanted = f"rises {_span(dead.seconds, 's')} after {dead.after} falls"
                yield Divergence(
                    float(rises[index]), each.pin, dead.requirement, wanted, _gap(gaps[index], dead.after)
                )
            others = cycles(self._response.edges[dead.after], each.start, each.end)[2]
            if dead.longer_by and len(pulses) and len(others):
                longer = float(pulses.mean() - others.mean())
                if not dead.longer_by[0] <= longer <= dead.longer_by[1]:
                    wanted = f"pulses {_span(dead.longer_by, 's')} longer than those of {dead.after}"
                    yield Divergence(each.end, each.pin, dead.requirement, wanted, format_value(longer, "s"))


def _around(samples: Samples, time: float) -> np.ndarray:
    """The value at `time`, or else those on either side, as a file does not say how it moves in between."""
    after = int(samples.times.searchsorted(time + _SAME_TIME, "right"))
    exact_hit = after and samples.times[after - 1] >= time - _SAME_TIME
    return samples.values[max(after - 1, 0) : after + (not exact_hit)]

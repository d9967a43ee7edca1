"""What a plan does on each chip of the ensemble, lined up so that expectations can be read off it."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from backlit.conformance.plans import Drive, Plan, Segment
from backlit.conformance.response import cycles
from backlit.conformance.rig import Rig, Take, sample_times
from backlit.conformance.schema import Range
from backlit.language.machine import Rule
from backlit.simulation.codegen import TICKS_PER_SECOND, to_ticks
from backlit.simulation.drives import Pulses

REACTION = 1e-6
"""Seconds that an implementation may take where the datasheet gives no delay."""
EDGE = 5e-9
"""Seconds, for the rounding of an implementation's time."""
_SPREAD_SHARE = 0.08
_PRODUCT_SHARE = 0.35
_VALUE_SHARE = 0.01


@dataclass(frozen=True)
class Stretch:
    """A segment, with how far the chips keep in step through it."""

    segment: Segment
    start: float
    end: float
    in_step: bool
    """As it begins, they have all done the same since they were last at rest."""
    alike: Fraction
    """The latest of its sampled times up to which that still holds; 0 if there is none."""
    at_rest: bool
    """At its end they are all in the same states, with nothing more to come."""
    clock_rested: bool
    """No clock was running as it began, so their phases do not matter."""
    pulsed: bool
    """A pulse train is applied, which a clock that starts may meet at any phase."""


class Envelope:
    def __init__(self, rig: Rig, plan: Plan, blame: Mapping[str, str]) -> None:
        self.rig, self.plan, self.blame = rig, plan, blame
        self.takes = [rig.take(chip, plan.segments) for chip in rig.chips]
        self.responses = [take.response() for take in self.takes]
        self.pauses = {name: outward(0, pause, 3)[1] for name, pause in rig.pauses.items()}
        self.stretches: list[Stretch] = []
        drives: dict[str, Drive] = {}
        clocks, in_step, rested = set(rig.system.model.clock_machines), True, True
        for index, segment in enumerate(plan.segments):
            times = sample_times(segment)
            alike = [time for time in times if in_step and self._same_story(segment.start, time)]
            ends = [rig.take(chip, plan.segments[: index + 1]) for chip in rig.chips]
            states = {tuple(s for name, s in take.run.modes.items() if name not in clocks) for take in ends}
            repeats = any(
                n > 1 for take in ends for n in Counter(_story(take, segment.start, times[-1])).values()
            )
            at_rest = segment.settles and len(states) == 1 and not repeats
            # The takes stop at the last sample.
            span = float(segment.start), float(times[-1] if segment is plan.segments[-1] else segment.end)
            drives |= dict(segment.changes)
            pulsed = any(isinstance(drive, Pulses) for drive in drives.values())
            self.stretches.append(
                Stretch(segment, *span, in_step, max(alike, default=Fraction()), at_rest, rested, pulsed)
            )
            in_step = at_rest or times[-1] in alike
            rested = self.at_rest(clocks, times[-1])

    def at_rest(self, clocks: Iterable[str], time: Fraction, since: float | None = None) -> bool:
        """These machines have been still on every chip, for a pause or else `since` this time."""
        since = float(time) - max(self.pauses.values(), default=0) if since is None else since
        latest = (take.clocked[time][name] for take in self.takes for name in clocks)
        return max(latest, default=-1) < max(since, 0) * TICKS_PER_SECOND

    def _same_story(self, start: Fraction, end: Fraction) -> bool:
        stories = (sorted(_story(take, start, end), key=lambda firing: firing[0]) for take in self.takes)
        return len(set(map(tuple, stories))) == 1

    def stretch_at(self, time: float) -> Stretch:
        return self.stretches[max(bisect_right(self.stretches, time, key=lambda each: each.start) - 1, 0)]

    def cycle_near(self, times: list[float]) -> float:
        """The longest switching cycle about each chip's time: how far the clock's phase can move it."""
        periods = (
            cycles(response.edges[pin], time - 2 * pause, time + 2 * pause)[1]
            for response, time in zip(self.responses, times, strict=True)
            for pin, pause in self.pauses.items()
            if pause
        )
        limit = 2 * max(self.pauses.values())
        return max((float(each[each <= limit].max(initial=0)) for each in periods), default=0.0)

    def requirement(self, time: float, aspect: str = "") -> str:
        """What made the typical chip do as it does at `time`."""
        if aspect in self.blame:
            return self.blame[aspect]
        segment, ticks = self.stretch_at(time).segment, time * TICKS_PER_SECOND * (1 + 1e-12)
        story = [(at, name, rule) for at, (name, rule) in self.takes[0].story if at <= ticks]
        own = [each for each in story if each[0] >= to_ticks(segment.start)]
        modes = [at for at, name, _ in own or story if name == self.rig.system.model.mode_machine]
        if segment.about and not (own and modes):
            return segment.about
        latest = (modes or [at for at, _, _ in own or story] or [0])[-1]
        first = next((rule for at, _, rule in story if at == latest), self.rig.system.rules[0].rule)
        return first.requirement


def _story(take: Take, start: Fraction, end: Fraction) -> list[tuple[str, Rule]]:
    first, last = to_ticks(start), to_ticks(end)
    return [firing for time, firing in take.story if first <= time <= last]


def widened(values: Iterable[float], least: float, share: float = _SPREAD_SHARE, origin: float = 0) -> Range:
    """A range round `values`, with room for the chips that lie between those of the ensemble."""
    listed = list(values)
    low, high = min(listed), max(listed)
    room = least + share * (high - low)
    # So wide a spread is the product of many tolerances, and the ensemble may not have them all at once.
    above = least + max(share, _PRODUCT_SHARE * (0 < 4 * (low - origin) < high - origin)) * (high - low)
    return low - room - _VALUE_SHARE * abs(low - origin), high + above + _VALUE_SHARE * abs(high - origin)


def outward(low: float, high: float, digits: int = 4) -> Range:
    return _rounded(low, digits, math.floor), _rounded(high, digits, math.ceil)


def _rounded(value: float, digits: int, direction: Callable[[float], int]) -> float:
    if not value:
        return 0.0
    power = math.floor(math.log10(abs(value))) - digits + 1
    return float(f"{direction(round(value / 10.0**power, 6))}e{power}")


def on_grid(time: float, direction: Callable[[float], int]) -> float:
    """To 10 ns."""
    return max(float(f"{direction(round(time * 1e8, 3))}e-8"), 0.0)

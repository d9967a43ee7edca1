"""What is applied to the inputs: levels, ramps and pulse trains, as rows of changes."""

import heapq
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from backlit.datasheet.sheet import Datasheet
from backlit.datasheet.space import Values
from backlit.errors import BacklitError, match_name
from backlit.simulation.codegen import to_ticks
from backlit.simulation.trace import Row
from backlit.units import format_value, parse_value

RAMP_STEPS = 200
_MICROVOLT = Fraction(1, 10**6)

Point = tuple[Fraction, Fraction | None]


@dataclass(frozen=True)
class Ramp:
    start: Fraction
    end: Fraction
    seconds: Fraction

    def points(self, thresholds: Sequence[Fraction]) -> Iterator[Point]:
        """A staircase that also steps just past each threshold, at the moment that the line crosses it."""
        span = self.end - self.start
        shares = {Fraction(step, RAMP_STEPS) for step in range(RAMP_STEPS + 1)}
        if span:
            nudge = _MICROVOLT if span > 0 else -_MICROVOLT
            shares |= {(level + nudge - self.start) / span for level in thresholds}
        for share in sorted(share for share in shares if 0 <= share <= 1):
            yield share * self.seconds, self.start + share * span


@dataclass(frozen=True)
class Pulses:
    high: Fraction | None
    low: Fraction | None
    period: Fraction
    width: Fraction

    def points(self, thresholds: Sequence[Fraction]) -> Iterator[Point]:
        for cycle in itertools.count():
            yield cycle * self.period, self.high
            yield cycle * self.period + self.width, self.low


Drive = Fraction | Ramp | Pulses | None
"""None leaves the pin open, or to the chip."""


@dataclass
class Scenario:
    """A stimulus, and the chip and board to run it on."""

    name: str
    steps: list[tuple[Fraction, dict[str, Drive]]]
    """Each drive lasts until the next for its pin. The chip is unpowered before the first step."""
    until: Fraction
    text: str = ""
    settings: Values = field(default_factory=dict)
    corner: str = "typ"
    readings: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def drives(self, sheet: Datasheet) -> dict[str, list[tuple[Fraction, Drive]]]:
        start = self.steps[0][0]
        found: dict[str, list[tuple[Fraction, Drive]]] = {}
        for name, pin in sheet.inputs.items():
            found[name] = [(start, pin.default), *((t, step[name]) for t, step in self.steps if name in step)]
        return found

    def rows(
        self, sheet: Datasheet, thresholds: Mapping[str, Sequence[Fraction]], until: Fraction
    ) -> Iterator[Row]:
        streams = (_changes(name, drives, thresholds[name]) for name, drives in self.drives(sheet).items())
        end, last = to_ticks(until), -1
        if self.steps[0][0] > 0:
            last = 0
            yield 0, {}
        for time, group in itertools.groupby(heapq.merge(*streams, key=lambda c: c[0]), key=lambda c: c[0]):
            if time > end:
                break
            last = time
            yield time, {name: level for _, name, level in group}
        if last < end:
            yield end, {}


def _changes(
    name: str, drives: list[tuple[Fraction, Drive]], thresholds: Sequence[Fraction]
) -> Iterator[tuple[int, str, Fraction | None]]:
    stops = [*(time for time, _ in drives[1:]), None]
    for (start, drive), stop in zip(drives, stops, strict=True):
        points = drive.points(thresholds) if isinstance(drive, Ramp | Pulses) else [(Fraction(), drive)]
        for offset, level in points:
            if stop is not None and start + offset >= stop:
                break
            yield to_ticks(start + offset), name, level


def stated_levels(drive: Drive) -> list[Fraction | None]:
    """The levels that the user wrote."""
    if isinstance(drive, Ramp):
        return [drive.start, drive.end]
    return [drive.high, drive.low] if isinstance(drive, Pulses) else [drive]


def input_name(sheet: Datasheet, typed: str) -> str:
    outputs = {name.casefold(): name for name in sheet.signals if name not in sheet.inputs}
    if typed.strip().casefold() in outputs:
        raise BacklitError(f"{typed} is an output of {sheet.part}; the inputs are {', '.join(sheet.inputs)}")
    return match_name(typed, sheet.inputs, f"pin of {sheet.part}")


def read_level(sheet: Datasheet, pin: str, typed: object) -> Fraction | None:
    if not (isinstance(typed, str) and typed.strip().casefold() == "z"):
        return parse_value(typed, sheet.pins[pin].unit)
    if not sheet.pins[pin].may_be_open:
        raise BacklitError(f"{pin} has no pull-up or pull-down, so it cannot be left at z; give it a value")
    return None


def read_time(typed: object, previous: Fraction | None = None) -> Fraction:
    time = parse_value(typed, "s")
    if time < 0:
        raise BacklitError(f"the time {format_value(time, 's')} is negative; a run starts at 0")
    if previous is not None and time < previous:
        raise BacklitError(
            f"time runs backwards, from {format_value(previous, 's', 9)} to {format_value(time, 's', 9)}; "
            "put the rows in order"
        )
    return time

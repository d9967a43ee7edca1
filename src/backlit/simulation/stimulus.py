"""What is applied to the inputs: a scenario, and the rows of changes that it comes to."""

import heapq
import itertools
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from backlit.datasheet.sheet import Datasheet
from backlit.datasheet.space import Values
from backlit.errors import BacklitError, match_name
from backlit.simulation.codegen import to_ticks
from backlit.simulation.drives import Drive, Periodic, Point, Ramp, RectifiedSine, stated_levels
from backlit.simulation.levels import Levels, thresholds
from backlit.simulation.run import Row
from backlit.system.crossings import TICK
from backlit.system.system import System
from backlit.units import format_value, parse_value

_MOST_SETTINGS = 32

Drives = dict[str, list[tuple[Fraction, Drive]]]
"""For each input, what it is given from each time on."""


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

    def drives(self, sheet: Datasheet) -> Drives:
        start = self.steps[0][0]
        found: Drives = {}
        for name, pin in sheet.inputs.items():
            found[name] = [(start, pin.default), *((t, step[name]) for t, step in self.steps if name in step)]
        return found


class Inputs:
    """A scenario as it is applied to one chip, up to `until`. Times here are ticks."""

    def __init__(self, scenario: Scenario, system: System, chip: Values, until: Fraction) -> None:
        self.end = to_ticks(until)
        self._drives = scenario.drives(system.sheet)
        self._starts = {name: [to_ticks(time) for time, _ in each] for name, each in self._drives.items()}
        curved = any(isinstance(d, Ramp | RectifiedSine) for _, step in scenario.steps for d in step.values())
        settings = list(itertools.islice(_settings(scenario), _MOST_SETTINGS)) if curved else []
        self._thresholds = thresholds(system, chip, others=settings) if curved else {}
        self._points: dict[tuple[str, Drive], list[Point]] = {}

    def changes(self, after: int = -1) -> Iterator[Row]:
        """The changes that come later than `after`. There is a row at time 0, and one at the end."""
        ends = [(time, "", None) for time in (0, self.end) if time > after]
        changes = heapq.merge(
            ends, *(self._changes(name, after) for name in self._drives), key=lambda c: c[0]
        )
        for time, group in itertools.groupby(changes, key=lambda change: change[0]):
            if time > self.end:
                return
            yield time, {name: level for _, name, level in group if name}

    def repeat_until(self, start: int, period: int) -> int:
        ends = [self.end]
        for name, starts in self._starts.items():
            index = bisect_right(starts, start)
            drive = self._drives[name][index - 1][1] if index else None
            if isinstance(drive, Ramp | Periodic) and (
                isinstance(drive, Ramp) or period * TICK % drive.period
            ):
                ends += [time for time, _, _ in itertools.islice(self._changes(name, start), 1)]
            ends += starts[index : index + 1]
        return min(ends)

    def _changes(self, name: str, after: int) -> Iterator[tuple[int, str, Fraction | None]]:
        starts = self._starts[name]
        for index in range(max(bisect_right(starts, after) - 1, 0), len(starts)):
            start, drive = self._drives[name][index]
            stop = starts[index + 1] if index + 1 < len(starts) else self.end + 1
            for time, level in self._stairs(name, start, drive, after * TICK):
                if (tick := to_ticks(time)) >= stop:
                    break
                if tick > after:
                    yield tick, name, level

    def _stairs(self, name: str, start: Fraction, drive: Drive, after: Fraction) -> Iterator[Point]:
        if not isinstance(drive, Ramp | Periodic):
            yield start, drive
            return
        if (name, drive) not in self._points:
            self._points[name, drive] = drive.points(self._thresholds.get(name, ()))
        period = drive.period if isinstance(drive, Periodic) else 0
        for cycle in itertools.count(max((after - start) // period, 0)) if period else [0]:
            beginning = start + cycle * period
            yield from ((beginning + offset, level) for offset, level in self._points[name, drive])


def _settings(scenario: Scenario) -> Iterator[Levels]:
    """Each different set of levels that the steps leave the inputs at."""
    levels: dict[str, Fraction | None] = {}
    seen = []
    for _, step in scenario.steps:
        levels = levels | {name: stated_levels(drive)[-1] for name, drive in step.items()}
        if levels not in seen:
            seen.append(levels)
            yield levels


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

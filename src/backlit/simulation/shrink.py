"""Makes a counterexample plain: few input changes, typical values and round numbers."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import TypeVar

from backlit.datasheet.intervals import round_digits
from backlit.errors import BacklitError
from backlit.simulation.program import Program
from backlit.simulation.run import Row
from backlit.simulation.trace import Trace

_BUDGET_IN_EVENTS = 60_000
_SPARE_EVENTS = 300
_MOST_PASSES = 3

Item = TypeVar("Item")


def first_hit(trace: Trace, program: Program, events: int | None = None) -> Trace | None:
    """`trace` as far as the first instant at which the program's only goal is true, if there is one."""
    runs = islice(trace.replay(program), events)
    return next((trace.until(run.time) for run in runs if run.goals[0]), None)


def shrink(trace: Trace, program: Program) -> Trace:
    """A simpler trace that still reaches the program's only goal."""
    shrinker = _Shrinker(trace, program)
    for _ in range(_MOST_PASSES):
        before = shrinker.best
        shrinker.simplify()
        if shrinker.best == before:
            break
    return shrinker.best


class _Shrinker:
    def __init__(self, trace: Trace, program: Program) -> None:
        self.program, self.space = program, program.system.space
        self.defaults = program.system.sheet.defaults
        self.used = program.system.quantities_behind(program.goals)
        self.typical = self.space.corner()
        self.best = self._tidy(trace)
        self.events = sum(1 for _ in trace.replay(program))
        self.budget = _BUDGET_IN_EVENTS + 4 * self.events

    def simplify(self) -> None:
        self._first_of([partial(self._with_typical, [n for n in self._unusual() if n not in self.used])])
        self._first_of([partial(self._merged, [time for time, _ in self.best.rows[1:]])])
        self._in_groups(list(self.defaults), self._without_pins)
        self._in_groups(self._unusual(), self._with_typical)
        self._in_groups([(time, pin) for time, row in self.best.rows for pin in row], self._without_changes)
        self._in_groups([time for time, _ in self.best.rows[1:]], self._merged)
        for name in self._unusual():
            value = self.best.chip[name]
            limit = self.space.ranges[name][value > self.typical[name]]
            choices = [limit, *_rounded(value)] if isinstance(limit, Fraction) else _rounded(value)
            self._first_of(partial(self._with_value, name, each) for each in choices)
        for time, changes in self.best.rows:
            for pin, level in changes.items():
                if level is not None and level != self.defaults[pin]:
                    self._first_of(
                        partial(self._with_level, time, pin, each) for each in (Fraction(), *_rounded(level))
                    )
        for index in range(1, len(self.best.rows)):
            for time, _ in self.best.rows[index : index + 1]:
                self._first_of(partial(self._with_time, time, int(each)) for each in _rounded(Fraction(time)))

    def _unusual(self) -> list[str]:
        tied = {tie.name for tie in self.space.ties}
        return [
            name for name, value in self.typical.items() if self.best.chip[name] != value and name not in tied
        ]

    def _in_groups(self, items: Sequence[Item], edit: Callable[[Sequence[Item]], Trace]) -> None:
        """Make the edit for all of `items`, or failing that for each half of them."""
        if items and not self._first_of([partial(edit, items)]) and len(items) > 1:
            self._in_groups(items[: len(items) // 2], edit)
            self._in_groups(items[len(items) // 2 :], edit)

    def _first_of(self, edits: Iterable[Callable[[], Trace]]) -> bool:
        """Keep the first edit after which the goal is still reached."""
        for edit in edits:
            try:
                if self._accept(self._tidy(edit())):
                    return True
            except BacklitError:
                continue
        return False

    def _accept(self, trial: Trace) -> bool:
        if trial == self.best:
            return True
        # Other values may get there later, so the trial runs on past its last row.
        for run in trial.until(2 * trial.end + 1).replay(self.program):
            self.budget -= 1
            if run.goals[0]:
                self.best, self.events = self._tidy(trial.until(run.time)), run.events
                return True
            if self.budget < 0 or run.events > 2 * self.events + _SPARE_EVENTS:
                break
        return False

    def _without_pins(self, pins: Sequence[str]) -> Trace:
        return self._without_changes([(time, pin) for time, _ in self.best.rows for pin in pins])

    def _without_changes(self, dropped: Sequence[tuple[int, str]]) -> Trace:
        rows = (
            (t, {pin: v for pin, v in row.items() if (t, pin) not in dropped}) for t, row in self.best.rows
        )
        return Trace(self.best.chip, tuple(rows))

    def _merged(self, times: Sequence[int]) -> Trace:
        """The changes at `times` are made with those of the row before."""
        rows: list[Row] = []
        for time, changes in self.best.rows:
            rows.append((rows[-1][0], {**rows.pop()[1], **changes}) if time in times else (time, changes))
        return Trace(self.best.chip, tuple(rows)).until(self.best.end)

    def _with_typical(self, names: Sequence[str]) -> Trace:
        return Trace(
            self.space.chip(self.best.chip | {name: self.typical[name] for name in names}), self.best.rows
        )

    def _with_value(self, name: str, value: Fraction) -> Trace:
        low, high = self.space.ranges[name]
        return Trace(
            self.space.chip(self.best.chip | {name: Fraction(min(max(value, low), high))}), self.best.rows
        )

    def _with_level(self, time: int, pin: str, level: Fraction) -> Trace:
        rows = ((t, {**row, pin: level} if t == time else row) for t, row in self.best.rows)
        return Trace(self.best.chip, tuple(rows))

    def _with_time(self, time: int, new: int) -> Trace:
        """Move this row, and all that follow it, by the same amount."""
        earlier = [row for row in self.best.rows if row[0] < time]
        if new <= earlier[-1][0]:
            raise BacklitError("the rows would change order")
        return Trace(
            self.best.chip, (*earlier, *((t + new - time, c) for t, c in self.best.rows if t >= time))
        )

    def _tidy(self, trace: Trace) -> Trace:
        return Trace(trace.chip, tuple(self._real_changes(trace.rows))).until(trace.end)

    def _real_changes(self, rows: Sequence[Row]) -> Iterator[Row]:
        levels = self.defaults | dict(rows[0][1])
        yield 0, dict(levels)
        for time, changes in rows[1:]:
            if real := {pin: level for pin, level in changes.items() if level != levels[pin]}:
                levels |= real
                yield time, real


def _rounded(value: Fraction) -> list[Fraction]:
    """Ever closer round numbers on either side of `value`."""
    near = (
        round_digits(value, digits, way) for digits in (1, 2, 3, 4) for way in (round, math.ceil, math.floor)
    )
    return list(dict.fromkeys(near))

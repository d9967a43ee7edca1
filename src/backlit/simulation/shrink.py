"""Makes a counterexample plain: few input changes, typical values and round numbers."""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import TypeVar

from backlit.datasheet.intervals import round_digits
from backlit.errors import BacklitError
from backlit.simulation.program import Program
from backlit.simulation.trace import Row, Trace

_BUDGET_IN_EVENTS = 100_000
_TRIAL_IN_EVENTS = 12_000
_MOST_PASSES = 3

Item = TypeVar("Item")


def first_hit(trace: Trace, program: Program, goal: int = 0, *, ask_all: bool = False) -> Trace | None:
    """`trace` as far as the first instant at which the goal is true, if there is one."""
    return next(
        (trace.until(run.time) for run in trace.replay(program, ask_all=ask_all) if run.goals[goal]), None
    )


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
        self.defaults = {name: pin.default for name, pin in program.system.sheet.inputs.items()}
        self.typical = self.space.corner()
        self.best = self._tidy(trace)
        self.budget = _BUDGET_IN_EVENTS

    def simplify(self) -> None:
        self._in_groups(list(self.defaults), self._without_pins)
        self._in_groups(
            [name for name in self.typical if self.best.chip[name] != self.typical[name]], self._with_typical
        )
        self._in_groups(
            [(time, pin) for time, changes in self.best.rows for pin in changes], self._without_changes
        )
        for name in self.typical:
            if self.best.chip[name] != self.typical[name]:
                ends = [end for end in self.space.ranges[name] if isinstance(end, Fraction)]
                value = self.best.chip[name]
                self._first(
                    value,
                    [*sorted(ends, key=lambda end: abs(end - value))[:1], *_rounded(value)],
                    self._with_value,
                    name,
                )  # noqa: B023
        for time, changes in self.best.rows:
            for pin, level in changes.items():
                if level != self.defaults[pin] and level is not None:
                    self._first(level, _rounded(level), self._with_level, time, pin)
            self._first(Fraction(time), _rounded(Fraction(time)), self._with_time, time)

    def _in_groups(self, items: Sequence[Item], edit: Callable[[Sequence[Item]], Trace]) -> None:
        """Make the edit for all of `items`, or failing that for each half of them."""
        if items and not self._accept(lambda: edit(items)) and len(items) > 1:
            self._in_groups(items[: len(items) // 2], edit)
            self._in_groups(items[len(items) // 2 :], edit)

    def _first(
        self, current: Fraction, values: Sequence[Fraction], edit: Callable[..., Trace], *where: object
    ) -> None:
        for value in dict.fromkeys(values):
            if value == current or self._accept(lambda: edit(value, *where)):  # noqa: B023
                return

    def _accept(self, make: Callable[[], Trace]) -> bool:
        try:
            trial = self._tidy(make())
            if trial == self.best:
                return True
            # Other values may get there later, so the trial runs on past its last row.
            for run in trial.until(2 * trial.rows[-1][0] + 1).replay(self.program):
                self.budget -= 1
                if run.goals[0]:
                    self.best = self._tidy(trial.until(run.time))
                    return True
                if self.budget < 0 or run.events > _TRIAL_IN_EVENTS:
                    break
        except BacklitError:
            pass
        return False

    def _without_pins(self, pins: Sequence[str]) -> Trace:
        return self._without_changes([(time, pin) for time, _ in self.best.rows for pin in pins])

    def _without_changes(self, dropped: Sequence[tuple[int, str]]) -> Trace:
        rows = (
            (t, {pin: v for pin, v in changes.items() if (t, pin) not in dropped})
            for t, changes in self.best.rows
        )
        return Trace(self.best.chip, tuple(rows))

    def _with_typical(self, names: Sequence[str]) -> Trace:
        return Trace(
            self.space.chip(self.best.chip | {name: self.typical[name] for name in names}), self.best.rows
        )

    def _with_value(self, value: Fraction, name: str) -> Trace:
        low, high = self.space.ranges[name]
        return Trace(
            self.space.chip(self.best.chip | {name: Fraction(min(max(value, low), high))}), self.best.rows
        )

    def _with_level(self, level: Fraction, time: int, pin: str) -> Trace:
        return Trace(
            self.best.chip, tuple((t, {**c, pin: level} if t == time else c) for t, c in self.best.rows)
        )

    def _with_time(self, new: Fraction, time: int) -> Trace:
        """Move this row, and all that follow it, by the same amount."""
        earlier = [row for row in self.best.rows if row[0] < time]
        if new <= earlier[-1][0]:
            raise BacklitError("the rows would change order")
        return Trace(
            self.best.chip, (*earlier, *((t + int(new) - time, c) for t, c in self.best.rows if t >= time))
        )

    def _tidy(self, trace: Trace) -> Trace:
        return Trace(trace.chip, tuple(self._real_changes(trace.rows))).until(trace.rows[-1][0])

    def _real_changes(self, rows: Sequence[Row]) -> Iterator[Row]:
        levels = self.defaults | dict(rows[0][1])
        yield 0, dict(levels)
        for time, changes in rows[1:]:
            if real := {pin: level for pin, level in changes.items() if level != levels[pin]}:
                levels |= real
                yield time, real


def _rounded(value: Fraction) -> list[Fraction]:
    """Ever closer round numbers on either side of `value`."""
    return [
        round_digits(value, digits, way) for digits in (1, 2, 3) for way in (round, math.ceil, math.floor)
    ]

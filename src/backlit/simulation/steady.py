"""Follows a stimulus, and jumps over the cycles that only repeat the one before.

In such a cycle every value moves by a fixed amount, so the gap in each comparison is linear in the number
of the cycle. If the first and last of a stretch take the same branches, so do all between: the jump is exact.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

from backlit.simulation.ramps import ticks_to_cross
from backlit.simulation.run import Changes, Row, Run

_SHORTEST_LOOK = 16
_LONGEST_LOOK = 2048
"""Events in which a cycle is looked for. Each look that finds none is followed by a longer one."""
_FEWEST_CYCLES = 8

Event = tuple[int, Changes | None]


class Feed(Protocol):
    """The changes of the inputs. Times are ticks."""

    @property
    def end(self) -> int: ...

    def changes(self, after: int) -> Iterator[Row]: ...

    def repeat_until(self, start: int, period: int) -> int:
        """The first time after `start` at which the inputs may stop repeating with this period."""


@dataclass(frozen=True)
class Glimpses:
    """How much of a steady stretch to show: a cycle every so many ticks, from `start` on."""

    start: int
    every: int


def every_event(run: Run, inputs: Feed) -> Iterator[Run]:
    for row in inputs.changes(after=run.time):
        for _ in run.advance(*row):
            yield run


def skipping(
    run: Run,
    inputs: Feed,
    glimpses: Glimpses | None = None,
    on_jump: Callable[[int, int], None] | None = None,
) -> Iterator[Run]:
    """As `every_event`, less cycles in which only clock machines fire.

    `on_jump` is told the period of the cycle that has just ended, and how many more like it are left out.
    """
    while run.time < inputs.end:
        finder = _Finder(inputs)
        for changes in _events(run, inputs):
            yield run
            if cycle := finder.note(run, changes):
                if on_jump:
                    on_jump(cycle.period, cycle.last - 1)
                for number in cycle.shown(glimpses):
                    yield from cycle.play(run, number)
                break


def _events(run: Run, inputs: Feed) -> Iterator[Changes | None]:
    for time, changes in inputs.changes(after=run.time):
        for _ in run.advance(time, changes):
            yield changes if run.time == time else None


class _Cycle:
    """The `events` that took the run from `first` to `second`. That was cycle 0."""

    def __init__(self, first: Run, second: Run, events: list[Event]) -> None:
        self.first, self.events = first, events
        self.period = second.time - first.time
        self.growth = [after - before for before, after in zip(first.slots, second.slots, strict=True)]
        self.last = 0
        """The last cycle that is known to be the same."""

    def slots(self, number: int) -> list[int]:
        return [
            value + number * step if step else value
            for value, step in zip(self.first.slots, self.growth, strict=True)
        ]

    def play(self, run: Run, number: int) -> Iterator[Run]:
        """Stops short if something else would happen first."""
        shift = number * self.period
        run.jump(self.first.time + shift, self.slots(number))
        for time, changes in self.events:
            if (due := run.next_event()) is not None and due < time + shift:
                return
            run.step(time + shift, changes)
            yield run

    def extend(self, most: int) -> None:
        """Find how far the cycle repeats, up to number `most`."""
        base, following = self._gaps(0), self._gaps(1)
        if base is None or not _agree(base, following):
            return
        for gap, later in zip(base, following or (), strict=True):
            if later != gap and (gap < 0) == (later > gap):
                most = min(most, ticks_to_cross(gap, later - gap) - 1)
        while most >= _FEWEST_CYCLES and not self.last:
            self.last, most = most if _agree(base, self._gaps(most)) else 0, most // 2

    def shown(self, glimpses: Glimpses | None) -> Iterator[int]:
        if glimpses:
            first = max((glimpses.start - self.first.time) // self.period - 1, 1)
            yield from range(first, self.last, max(glimpses.every // self.period, 1))
        yield self.last

    def _gaps(self, number: int) -> list[int] | None:
        """Those of every comparison, in every round of this cycle. None unless it ends as it should."""
        trial = self.first.copy()
        trial.gaps = []
        played = sum(1 for _ in self.play(trial, number))
        return trial.gaps if played == len(self.events) and trial.slots == self.slots(number + 1) else None


def _agree(gaps: list[int], others: list[int] | None) -> bool:
    return others is not None and [gap < 0 for gap in gaps] == [gap < 0 for gap in others]


class _Finder:
    def __init__(self, inputs: Feed) -> None:
        self._inputs = inputs
        self._first: Run | None = None
        self._events: list[Event] = []
        self._look = _SHORTEST_LOOK
        self._left = 1

    def note(self, run: Run, changes: Changes | None) -> _Cycle | None:
        """The cycle that ends with this event, if many more like it follow."""
        clocks = run.program.system.model.clock_machines
        self._left -= 1
        if any(name not in clocks for name, _ in run.fired):
            self._first, self._look, self._left = None, _SHORTEST_LOOK, _SHORTEST_LOOK // 4
        elif self._left <= 0:
            self._first, self._events, self._left = run.copy(), [], self._look
            self._look = min(2 * self._look, _LONGEST_LOOK)
        elif first := self._first:
            self._events.append((run.time, changes))
            if run.fired == first.fired and run.situation() == first.situation():
                period = run.time - first.time
                most = (self._inputs.repeat_until(first.time, period) - first.time - 1) // period - 1
                if most >= _FEWEST_CYCLES:
                    cycle, self._first = _Cycle(first, run, self._events), None
                    cycle.extend(most)
                    return cycle if cycle.last else None
        return None

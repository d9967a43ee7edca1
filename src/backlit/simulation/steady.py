"""Follows a stimulus, and jumps over the cycles that only repeat the one before.

In such a cycle every value moves by a fixed amount, so the gap in each comparison is linear in the number
of the cycle. If the first and last of a stretch take the same branches, so do all between: the jump is exact.
A cycle may hold such jumps itself, as when a counter of clock pulses wraps round.

An RC node that no cycle disturbs coasts along its curve, which is monotone. A jump stops short of its
next event.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

from backlit.simulation.codegen import PER_TICK
from backlit.simulation.ramps import ticks_to_cross
from backlit.simulation.run import Changes, Row, Run

_SHORTEST_LOOK = 16
_LONGEST_LOOK = 2048
"""Events in which a cycle is looked for. Each look that finds none is followed by a longer one."""
_FEWEST_CYCLES = 8
_MOST_JUMPS = 8
"""In one cycle."""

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
    outer = None if glimpses or on_jump else _OuterFinder(inputs)
    while run.time < inputs.end:
        finder = _Finder(inputs)
        for changes in _events(run, inputs):
            yield run
            if outer:
                outer.note(run, changes)
            if cycle := finder.note(run, changes):
                if on_jump:
                    on_jump(cycle.period, cycle.last - 1)
                for number in cycle.shown(glimpses):
                    yield from cycle.play(run, number)
                if outer and (longer := outer.note_jump(run, cycle)):
                    yield from longer.play(run, longer.last)
                break


def unabridged(run: Run, inputs: Feed) -> Iterator[Run]:
    """The times, states and slots of `every_event`. Those of steady cycles are extrapolated, not stepped."""
    while run.time < inputs.end:
        finder = _Finder(inputs)
        for changes in _events(run, inputs):
            yield run
            if cycle := finder.note(run, changes):
                yield from cycle.between(run)
                yield from cycle.play(run, cycle.last)
                break


def _events(run: Run, inputs: Feed) -> Iterator[Changes | None]:
    for time, changes in inputs.changes(after=run.time):
        for _ in run.advance(time, changes):
            yield changes if run.time == time else None


class _Cycle:
    """The `events` that took the run from `first` to `second`. That was cycle 0.

    A cycle among the events stands for the jump from the end of its own cycle 0 to the start of its last.
    """

    def __init__(self, first: Run, second: Run, events: "Sequence[Event | _Cycle]") -> None:
        self.first, self.events = first, events
        self.period = second.time - first.time
        self.growth = [after - before for before, after in zip(first.slots, second.slots, strict=True)]
        self.last = 0
        """The last cycle that is known to be the same."""
        self._coasting = [each for each in first.program.networks if not self.growth[each.began]]
        self._second = second.copy() if self._coasting else None

    def after(self, slots: list[int], cycles: int) -> list[int]:
        later = [v + cycles * step if step else v for v, step in zip(slots, self.growth, strict=True)]
        for network in self._coasting if cycles else ():
            network.flow(later, self.first.motions)
        return later

    def play(self, run: Run, number: int) -> Iterator[Run]:
        return (run for event in self._follow(run, number) if not isinstance(event, _Cycle))

    def between(self, run: Run) -> Iterator[Run]:
        """The events of the cycles after 0 and before the last."""
        copies = [each.copy() for each in self.play(run, 1)]
        steps = [
            [(slot, b - a) for slot, (a, b) in enumerate(zip(one.slots, two.slots, strict=True)) if a != b]
            for one, two in zip(copies, self.play(run, 2), strict=True)
        ]
        for _ in range(1, self.last):
            for each, moving in zip(copies, steps, strict=True):
                yield each
                each.time += self.period
                slots = each.slots
                for slot, step in moving:
                    slots[slot] += step
                for network in self._coasting:
                    network.flow(slots, each.motions)

    def _follow(self, run: Run, number: int) -> "Iterator[Event | _Cycle]":
        """Stops short if something else would happen first."""
        shift = number * self.period
        run.jump(self.first.time + shift, self.after(self.first.slots, number))
        for event in self.events:
            if isinstance(event, _Cycle):
                run.jump(run.time + (event.last - 1) * event.period, event.after(run.slots, event.last - 1))
            elif (due := run.next_event()) is not None and due < event[0] + shift:
                return
            else:
                run.step(event[0] + shift, event[1])
            yield event

    def extend(self, most: int) -> None:
        """Find how far the cycle repeats, up to number `most`."""
        for network in self._coasting:
            if (ends := network.motion(self.first.slots, self.first.motions).ends) is not None:
                most = min(most, (ends - network.age(self.first.slots) - 1) // self.period - 1)
        moving = [each for each in self._coasting if any(self.growth[level] for level in each.levels)]
        if self._second and (due := self._second.curves_hold_until(moving)) is not None:
            most = min(most, (due - self.first.time - 1) // self.period - 1)
        if most < _FEWEST_CYCLES:
            return
        if (following := self._gaps(1)) is None or (base := self._gaps(0)) is None:
            return
        if not _agree(base, following):
            return
        for gap, later in zip(base, following, strict=True):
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
        trail = [self.after(self.first.slots, number)]
        trail += (trial.slots.copy() for _ in self._follow(trial, number))
        if len(trail) <= len(self.events) or trail[-1] != self.after(trail[0], 1):
            return None
        for index, inner in enumerate(self.events):
            if isinstance(inner, _Cycle):
                starts = (index - len(inner.events), index + 1)
                if any(trail[n + len(inner.events)] != inner.after(trail[n], 1) for n in starts):
                    return None
        return trial.gaps


def _agree(gaps: list[int], others: list[int] | None) -> bool:
    return others is not None and [gap < 0 for gap in gaps] == [gap < 0 for gap in others]


def _room(inputs: Feed, first: Run, second: Run) -> int:
    """The number of the last cycle that the inputs allow."""
    period = second.time - first.time
    return (inputs.repeat_until(first.time, period) - first.time - 1) // period - 1


def _is_eventful(run: Run) -> bool:
    clocks = run.program.system.model.clock_machines
    return any(name not in clocks for name, _ in run.fired)


class _Finder:
    def __init__(self, inputs: Feed) -> None:
        self._inputs = inputs
        self._first: Run | None = None
        self._events: list[Event] = []
        self._look = _SHORTEST_LOOK
        self._left = 1

    def note(self, run: Run, changes: Changes | None) -> _Cycle | None:
        """The cycle that ends with this event, if many more like it follow."""
        self._left -= 1
        if _is_eventful(run):
            self._first, self._look, self._left = None, _SHORTEST_LOOK, _SHORTEST_LOOK // 4
        elif self._left <= 0:
            self._first, self._events, self._left = run.copy(), [], self._look
            self._look = min(2 * self._look, _LONGEST_LOOK)
        elif first := self._first:
            self._events.append((run.time, changes))
            repeats = run.fired == first.fired and run.situation() == first.situation()
            if repeats and (most := _room(self._inputs, first, run)) >= _FEWEST_CYCLES:
                cycle, self._first = _Cycle(first, run, self._events), None
                cycle.extend(most)
                return cycle if cycle.last else None
        return None


class _OuterFinder:
    """Looks for a cycle from the end of one jump to the end of another."""

    def __init__(self, inputs: Feed) -> None:
        self._inputs = inputs
        self._starts: list[tuple[Run, list[Event | _Cycle]]] = []
        """The ends of the latest jumps, each with what has happened since."""

    def note(self, run: Run, changes: Changes | None) -> None:
        if self._starts and (_is_eventful(run) or len(self._starts[-1][1]) > _LONGEST_LOOK):
            self._starts.clear()
        for _, events in self._starts:
            events.append((run.time, changes))

    def note_jump(self, run: Run, inner: _Cycle) -> _Cycle | None:
        shift = inner.last * inner.period
        replayed = [(each[0] + shift, each[1]) for each in inner.events if not isinstance(each, _Cycle)]
        for first, events in reversed(self._starts):
            events += [inner, *replayed]
            cycle = _Cycle(first, run, events)
            # Checking takes long, so it is left to those in which nothing moves but the clock and the timers.
            if set(cycle.growth) == {0, cycle.period * PER_TICK} and run.fired == first.fired:
                if (most := _room(self._inputs, first, run)) >= _FEWEST_CYCLES:
                    cycle.extend(most)
                self._starts = []
                return cycle if cycle.last else None
        self._starts = [*self._starts[1 - _MOST_JUMPS :], (run.copy(), [])]
        return None

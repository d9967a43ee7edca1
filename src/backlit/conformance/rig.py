"""Runs plans on the model, and records the pins. Plans that begin alike share that work."""

import copy
from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from backlit.conformance.chips import ensemble
from backlit.conformance.plans import Board, Plan, Segment
from backlit.conformance.response import Response, Samples
from backlit.datasheet.intervals import evaluate
from backlit.datasheet.sheet import Quantity
from backlit.datasheet.space import Values
from backlit.language.expr import Expr
from backlit.language.machine import Rule
from backlit.parts import Part
from backlit.simulation.codegen import SCALE, TICKS_PER_SECOND
from backlit.simulation.program import Program
from backlit.simulation.run import Firing, Run
from backlit.simulation.steady import skipping
from backlit.simulation.stimulus import Inputs, Scenario
from backlit.system.system import System


class Take:
    """One chip part of the way through a plan, with all that it has done so far. Times are ticks."""

    def __init__(self, rig: "Rig", chip: Values) -> None:
        self._rig, self.run = rig, Run(rig.program, chip)
        self._levels = (False,) * len(rig.logic)
        self._edges: list[list[int]] = [[] for _ in rig.logic]
        self._earlier: list[list[Any]] = [[] for _ in rig.logic]
        self.story: list[tuple[int, Firing]] = []
        """What the machines but the clocks did."""
        self.last_fired: dict[Rule, int] = {}
        self.samples: dict[int, tuple[Sequence[int], Sequence[int]]] = {}
        """The analog signals as some instants began and ended."""
        self.clocked: dict[Fraction, dict[str, int]] = {}
        """At each sampled time, when each clock machine had last fired; -1 if never."""
        self.reached = [False] * len(rig.program.goals)

    def copy(self) -> "Take":
        twin = copy.copy(self)
        twin.run, twin._edges, twin._earlier = (
            self.run.copy(),
            [*map(list, self._edges)],
            [*map(list, self._earlier)],
        )
        twin.story, twin.last_fired, twin.reached = (
            list(self.story),
            dict(self.last_fired),
            list(self.reached),
        )
        twin.samples, twin.clocked = dict(self.samples), dict(self.clocked)
        return twin

    def follow(self, segments: Sequence[Segment], until: Fraction) -> Iterator[Run]:
        run, rig, last_fired = self.run, self._rig, self.last_fired
        scenario = Scenario("", [(each.start, dict(each.changes)) for each in segments], until)
        for _ in skipping(run, Inputs(scenario, rig.system, run.chip, until), on_jump=self._repeat):
            if (levels := rig.read_logic(run.slots)) != self._levels:
                for edges, level, before in zip(self._edges, levels, self._levels, strict=True):
                    if level != before:
                        edges.append(run.time)
                self._levels = levels
            for _, rule in run.fired:
                last_fired[rule] = run.time
            if run.seen_by:
                self.story += [(run.time, each) for each in run.fired if each[1] in run.seen_by]
                self._sample()
            if run.goals:
                self.reached = [was or now for was, now in zip(self.reached, run.goals, strict=True)]
            yield run

    def finish(self, segments: Sequence[Segment]) -> None:
        """Go to the end of the last of `segments`."""
        for time in sample_times(segments[-1]):
            for _ in self.follow(segments, time):
                pass
            self._sample()
            self.clocked[time] = {
                name: max((self.last_fired.get(bound.rule, -1) for bound in machine.rules), default=-1)
                for name, machine in self._rig.system.machines.items()
                if name in self._rig.system.model.clock_machines
            }

    def response(self) -> Response:
        rig, times = self._rig, np.array(list(self.samples)) / TICKS_PER_SECOND
        edges = [
            np.concatenate([*earlier, np.array(recent, np.int64)]) / TICKS_PER_SECOND
            for earlier, recent in zip(self._earlier, self._edges, strict=True)
        ]
        values = np.array([[each / SCALE for each in after] for _, after in self.samples.values()])
        analog = {name: Samples(times, values[:, index]) for index, name in enumerate(rig.analog)}
        return Response(dict(zip(rig.logic, edges, strict=True)), analog)

    def steepest(self, index: int, start: float, end: float) -> float:
        """An analog signal's greatest slope from one sample to the next, between these times in seconds."""
        first, last = start * TICKS_PER_SECOND, end * TICKS_PER_SECOND * (1 + 1e-12)
        slopes = (
            abs(arrival[index] - left[index]) / (later - time)
            for (time, (_, left)), (later, (arrival, _)) in pairwise(self.samples.items())
            if first < later <= last
        )
        return max(slopes, default=0) * TICKS_PER_SECOND / SCALE

    def _sample(self) -> None:
        read = self._rig.read_analog
        self.samples[self.run.time] = read(self.run.arrival), read(self.run.slots)

    def _repeat(self, period: int, count: int) -> None:
        for earlier, edges in zip(self._earlier, self._edges, strict=True):
            if cycle := edges[bisect_right(edges, self.run.time - period) :]:
                shifts = np.arange(1, count + 1, dtype=np.int64)[:, None] * period
                earlier += [np.array(edges, np.int64), (np.array(cycle, np.int64) + shifts).ravel()]
                edges.clear()


def sample_times(segment: Segment) -> list[Fraction]:
    """Just before the inputs change again; and early on too, if the segment was given its length."""
    length = segment.end - segment.start
    return [
        *[segment.start + length / 4] * (not segment.settles),
        segment.end - min(length / 100, Fraction(1, 10**6)),
    ]


class Rig:
    """One model on one board."""

    def __init__(self, program: Program, board: Board) -> None:
        self.program, self.system, self._board = program, program.system, dict(board)
        probed, signals = self.system.sheet.probed, self.system.signals
        self.logic = [name for name, pin in probed.items() if pin.role == "logic"]
        self.analog = [name for name in probed if name not in self.logic]
        self.read_logic = program.reader([signals[name] for name in self.logic])
        self.read_analog = program.reader([signals[name] for name in self.analog])
        self.typical = self.system.space.chip(self._board)
        self._takes: dict[tuple[int, tuple[Segment, ...]], Take] = {}

    @cached_property
    def chips(self) -> list[Values]:
        return [self.typical, *(chip | self._board for chip in ensemble(self.system))]

    @cached_property
    def pauses(self) -> dict[str, float]:
        """For each logic pin, the longest gap between edges that is still switching."""
        sheet, found = self.system.sheet, dict.fromkeys(self.logic, 0.0)
        for name in found:
            if switching := sheet.pins[name].switching:
                pause = sheet.seconds(switching.pause)
                found[name] = float(max(evaluate(pause, chip) for chip in self.chips))
        return found

    def take(self, chip: Values, segments: tuple[Segment, ...]) -> Take:
        """The chip at the end of `segments`. It is shared, so copy it before you run it on."""
        key = id(chip), segments
        if key not in self._takes:
            take = self.take(chip, segments[:-1]).copy() if segments else Take(self, chip)
            if segments:
                take.finish(segments)
            self._takes[key] = take
        return self._takes[key]

    def respond(self, plan: Plan, chip: Values | None = None) -> Response:
        return self.take(chip or self.typical, plan.segments).response()


class Rigs(dict[Board, Rig]):
    """One model on any board, with these readings and parameters. `goals` gives the conditions to watch."""

    def __init__(
        self,
        part: Part,
        readings: Mapping[str, str] | None = None,
        settings: Values | None = None,
        goals: Callable[[System], Sequence[Expr]] = lambda _: (),
    ) -> None:
        self.part, self.readings, self._settings, self._goals = part, readings, settings or {}, goals
        self._programs: dict[Board, Program] = {}

    def __missing__(self, board: Board) -> Rig:
        """Boards share a program, unless they fit further components or leave the recommended ranges."""
        rows = self.part.datasheet.board
        special = tuple((name, value) for name, value in board if not _is_ordinary(rows[name], value))
        if special not in self._programs:
            system = self.part.system(dict(special) | self._settings, self.readings)
            self._programs[special] = Program(system, self._goals(system))
        self[board] = Rig(self._programs[special], board)
        return self[board]


def _is_ordinary(row: Quantity, value: Fraction) -> bool:
    return row.nominal is not None and (row.low or 0) <= value <= (value if row.high is None else row.high)

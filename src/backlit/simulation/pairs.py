"""Two runs side by side that differ in one input, for non-interference properties."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from backlit.simulation.explore import Explorer
from backlit.simulation.program import Program
from backlit.simulation.run import Changes, Row, Run, Unsettled
from backlit.simulation.trace import Trace
from backlit.system.binder import drive_variable
from backlit.system.pair_goal import PairGoal as PairGoal


class PairJudge:
    def __init__(self, program: Program, goal: PairGoal) -> None:
        self.goal = goal
        self._during, self._trigger = program.reader(goal.during), program.reader(goal.trigger)
        self._outputs = [program.reader(each) for each in goal.outputs]
        self._input = program.reader(drive_variable(goal.ignored))

    def applies(self, *runs: Run) -> bool:
        return any(self._during(run.slots) for run in runs)

    def violated(self, first: Run, second: Run) -> bool:
        return self.applies(first, second) and any(
            read(first.slots) != read(second.slots) for read in self._outputs
        )

    def triggered(self, first: Run, second: Run) -> bool:
        differ = self._input(first.slots) != self._input(second.slots)
        return differ and any(self._trigger(run.slots) and self.applies(run) for run in (first, second))


def advance_together(first: Run, second: Run, time: int, changes: Changes, other: Changes) -> Iterator[None]:
    """Step both runs through the events of either, up to `time`, where each gets its own changes."""
    while first.time < time:
        due = min(each for each in (first.next_event(), second.next_event(), time) if each is not None)
        first.step(due, changes if due == time else None)
        second.step(due, other if due == time else None)
        yield


@dataclass(frozen=True)
class PairTrace:
    """Two traces whose rows are at the same times."""

    first: Trace
    second: Trace

    def replay(self, program: Program, *, reference: bool = False) -> Iterator[tuple[Run, Run]]:
        runs = (
            Run(program, self.first.chip, reference=reference),
            Run(program, self.first.chip, reference=reference),
        )
        for (time, changes), (_, other) in zip(self.first.rows, self.second.rows, strict=True):
            for _ in advance_together(*runs, time, changes, other):
                yield runs


@dataclass
class PairSearch:
    """Parts runs at situations that an explorer has found, and drives the two apart."""

    explorer: Explorer
    judge: PairJudge
    witness: PairTrace | None = field(default=None, init=False)
    violation: PairTrace | None = field(default=None, init=False)

    def run(self, tries: int) -> None:
        for _ in range(tries):
            start = self.explorer.pick()
            if self.violation is None and self.judge.applies(start.run):
                with suppress(Unsettled):
                    self._part(start.run, start.trace().rows)

    def _part(self, origin: Run, prefix: tuple[Row, ...]) -> None:
        explorer, judge, pin = self.explorer, self.judge, self.judge.goal.ignored
        first, second = origin.copy(), origin.copy()
        rows = [list(prefix), list(prefix)]
        for move in range(8):
            shared = explorer.random_changes(origin.chip) if move and explorer.random.random() < 0.2 else {}
            time = explorer.moment(first.time, first.next_event())
            for each in rows:
                each.append(
                    (time, shared | ({} if move % 4 else {pin: explorer.random_level(pin, origin.chip)}))
                )
            for _ in advance_together(first, second, time, rows[0][-1][1], rows[1][-1][1]):
                if not judge.applies(first, second):
                    return
                if judge.violated(first, second) or (self.witness is None and judge.triggered(first, second)):
                    pair = PairTrace(*(Trace(origin.chip, tuple(each)).until(first.time) for each in rows))
                    if judge.violated(first, second):
                        self.violation = pair
                        return
                    self.witness = pair

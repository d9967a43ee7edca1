"""A concrete run, written down so that it can be replayed."""

from collections.abc import Iterator
from dataclasses import dataclass

from backlit.datasheet.space import Values
from backlit.simulation.codegen import TICKS_PER_SECOND
from backlit.simulation.program import Program
from backlit.simulation.run import Changes, Run

Row = tuple[int, Changes]
"""A tick, and the inputs that change at it."""


@dataclass(frozen=True)
class Trace:
    chip: Values
    rows: tuple[Row, ...]
    """The first is at time 0 and gives every input; the last ends the run."""

    @property
    def seconds(self) -> float:
        return self.rows[-1][0] / TICKS_PER_SECOND

    def replay(self, program: Program, *, ask_all: bool = False) -> Iterator[Run]:
        """The run after each of its events."""
        run = Run(program, self.chip, ask_all=ask_all)
        for time, changes in self.rows:
            for _ in run.advance(time, changes):
                yield run

    def until(self, time: int) -> "Trace":
        rows = tuple(row for row in self.rows if row[0] <= time)
        return Trace(self.chip, rows if rows[-1][0] == time else (*rows, (time, {})))

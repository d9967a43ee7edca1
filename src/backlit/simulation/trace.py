"""A concrete run, written down so that it can be replayed."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter

from backlit.datasheet.space import Values
from backlit.simulation.codegen import TICKS_PER_SECOND
from backlit.simulation.program import Program
from backlit.simulation.run import Row, Run
from backlit.simulation.steady import skipping


@dataclass(frozen=True)
class Trace:
    chip: Values
    rows: tuple[Row, ...]
    """The first is at time 0 and gives every input; the last ends the run."""

    @property
    def end(self) -> int:
        return self.rows[-1][0]

    @property
    def seconds(self) -> float:
        return self.end / TICKS_PER_SECOND

    def changes(self, after: int) -> Iterator[Row]:
        return islice(self.rows, bisect_right(self.rows, after, key=itemgetter(0)), None)

    def repeat_until(self, start: int, period: int) -> int:
        return self.rows[min(bisect_right(self.rows, start, key=itemgetter(0)), len(self.rows) - 1)][0]

    def replay(self, program: Program, *, reference: bool = False) -> Iterator[Run]:
        """The run after each of its events, less the steady cycles, in which no goal changes."""
        return skipping(Run(program, self.chip, reference=reference), self)

    def until(self, time: int) -> "Trace":
        rows = tuple(row for row in self.rows if row[0] <= time)
        return Trace(self.chip, rows if rows[-1][0] == time else (*rows, (time, {})))

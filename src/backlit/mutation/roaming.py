"""An explorer that is given its levels, and that can wait out a timer while a clock runs."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import islice, pairwise

from backlit.datasheet.intervals import round_digits
from backlit.datasheet.space import Values
from backlit.language.expr import Expr
from backlit.simulation.codegen import TICKS_PER_SECOND
from backlit.simulation.explore import Explorer, Situation
from backlit.simulation.program import Program
from backlit.simulation.run import Row, Run, Unsettled
from backlit.simulation.steady import skipping
from backlit.simulation.trace import Trace
from backlit.system.naming import drive_variable
from backlit.system.system import System

Levels = Mapping[str, Sequence[Fraction]]
"""For each input, those at which something happens."""

_BRIEF_WAITS = [0, 0, 0, 1, 1, 2, 3, 5, 10]
_LONG_WAITS = [TICKS_PER_SECOND * 10**n // 10**5 for n in range(7)]
_LONG_WAIT_IN_EVENTS = 60
_TRAIN_EDGES = [2, 4, 8, 16, 40]
_NUDGES = [Fraction(n, 1000) for n in (0, 2, -2, 2, -2, 50, -50)]
_TINY = Fraction(1, 10**9)
"""Under this, a constant in a comparison is its slack, and not a level."""
_SPANS = {"A": Fraction(1, 1000)}
"""Of a level, in a pin's unit, where nothing else says what is usual."""


def pins_behind(system: System, read: Iterable[Expr]) -> list[str]:
    """The inputs among these variables, twice; and once, those that they follow directly."""
    direct = set(read)
    further = direct.union(*(system.reads.get(each, ()) for each in direct))
    return [
        name for near in (direct, further) for name in system.sheet.inputs if drive_variable(name) in near
    ]


class Roamer(Explorer):
    def __init__(self, program: Program, seed: int) -> None:
        super().__init__(program, seed)
        self.inputs = program.system.sheet.inputs
        self.focus: Sequence[str] = ()
        """The inputs to move most often."""

    def levels(self, chip: Values) -> Levels:
        raise NotImplementedError

    def explore(self, events: int) -> None:
        limit = self.events + events
        while self.events < limit and self.situations:
            self.roam(self.pick())

    def roam(self, start: Situation) -> None:
        """Change the inputs a few times, or switch one to and fro as it takes to run a counter up."""
        run, rows, chance = start.run.copy(), start.trace().rows, self.random
        moves = [self.random_changes(run.chip) for _ in range(chance.randint(1, 3))]
        if is_train := bool(self._counts and self.inputs and chance.random() < 0.12):
            name = chance.choice(self.focus or list(self.inputs))
            present = next(changes[name] for _, changes in reversed(rows) if name in changes)
            moves = [{name: self.random_level(name, run.chip)}, {name: present}] * chance.choice(_TRAIN_EDGES)
        for index, changes in enumerate(moves):
            if not (is_train or self.wait(run, rows, 0.15 if index else 0.05)):
                return
            rows = (*rows, (self.moment(run.time, run.next_event()), changes))
            if not self._apply(run, rows):
                return
        self.wait(run, rows, self.patience(run))

    def patience(self, run: Run) -> float:
        """The chance of a long wait, once the inputs have been moved."""
        return 0.1

    def wait(self, run: Run, rows: tuple[Row, ...], patience: float) -> bool:
        """A few events, or a while. False if the run cannot go on."""
        if self.random.random() < patience:
            return self.run_on(run, rows, self.random.choice(_LONG_WAITS), _LONG_WAIT_IN_EVENTS)
        for _ in range(self.random.choice(_BRIEF_WAITS)):
            if (due := run.next_event()) is not None and not self._apply(run, rows, due):
                return False
        return True

    def run_on(self, run: Run, rows: tuple[Row, ...], ticks: int, events: int) -> bool:
        try:
            for _ in islice(skipping(run, Trace(run.chip, ((run.time + ticks, {}),))), events):
                self.events += 1
                self.note(run, rows)
                if run.time > rows[-1][0] + _LONG_WAITS[2] and run.next_event() is None:
                    break
        except Unsettled as error:
            self.unsettled = self.unsettled or (Situation(run, rows).trace(), str(error))
            return False
        return True

    def random_changes(self, chip: Values) -> dict[str, Fraction | None]:
        if self.focus and self.random.random() < 0.6:
            moved = self.random.choices(self.focus, k=self.random.choice([1, 1, 2]))
            return {name: self.random_level(name, chip) for name in moved}
        return super().random_changes(chip)

    def random_level(self, name: str, chip: Values) -> Fraction | None:
        """At or beside a threshold, between two, or anywhere: a law has no threshold to show its limits."""
        pin, draw, chance = self.inputs[name], self.random.random(), self.random
        levels = [each for each in self.levels(chip)[name] if not 0 < abs(each) < _TINY]
        if draw < 0.08 and pin.may_be_open:
            return None
        if draw < 0.2:
            return pin.default
        if draw < 0.3:
            return Fraction()
        span = _SPANS.get(pin.unit, Fraction(1))
        if draw < 0.45 or not levels:
            size = (
                span
                * chance.choice([1, 2, 3, 5, 7])
                * Fraction(10) ** chance.choice([-2, -1, -1, 0, 0, 0, 1])
            )
            return chance.choice([Fraction(), *levels[:9]]) + chance.choice([size, size, -size])
        if draw < 0.65 and len(levels) > 1:
            low, high = chance.choice(list(pairwise(levels)))
            return round_digits(low + (high - low) * chance.randint(1, 7) / 8, 5)
        level = chance.choice(levels)
        return level + chance.choice(_NUDGES) * (round_digits(abs(level), 1) or span)

    def far(self, name: str) -> Fraction:
        """A level that takes a law to its limits."""
        return 30 * _SPANS.get(self.inputs[name].unit, Fraction(1))

    def stir(self, read: Collection[Expr], starts: Sequence[Situation], tries: int) -> None:
        """From these situations, move the inputs behind some variables."""
        self.focus = pins_behind(self.program.system, read)
        for _ in range(tries if starts else 0):
            self.roam(min(self.random.choices(starts, k=2), key=lambda each: each.run.events))
        self.focus = ()

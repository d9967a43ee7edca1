"""Looks, by simulation, for runs in which a mutant breaks a property or changes a pin."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from backlit.datasheet.space import Values
from backlit.language.properties import Property
from backlit.mutation.corpus import Change, Corpus
from backlit.mutation.shadow import Difference, Shadowed, first_difference, held_until
from backlit.mutation.watching import MOST_EVENTS, Breach, Watch
from backlit.parts import Part
from backlit.proof.soundness import SETTLES
from backlit.simulation.codegen import TICKS_PER_SECOND
from backlit.simulation.explore import Explorer, Situation
from backlit.simulation.pairs import PairJudge, PairSearch
from backlit.simulation.program import Program
from backlit.simulation.run import Row, Run
from backlit.simulation.trace import Trace
from backlit.system.binder import drive_variable
from backlit.system.system import System

_TAIL_EVENTS = 25
_TAIL = 10 * TICKS_PER_SECOND
_BATCH = 40
_EVENTS_PER_PAIR_TRY = 15


@dataclass
class Findings:
    """What is known of one mutant."""

    breaches: dict[str, Breach] = field(default_factory=dict)
    """By property. Each has been replayed, and the sound model passes it."""
    difference: Difference | None = None


class Hunt:
    """For one mutant on one board."""

    def __init__(self, board: int, corpus: Corpus, faulty: Part, findings: Findings, seed: int) -> None:
        self.board, self.corpus, self.findings, self.seed = board, corpus, findings, seed
        self.system = System(faulty.model, corpus.system.space)
        self.change = Change(corpus.system, self.system)
        self._false = dict(corpus.false)
        self._hunters: dict[tuple[str, ...], _Hunter] = {}

    @cached_property
    def plain(self) -> Program:
        return Program(self.system)

    @cached_property
    def leads(self) -> Callable[[], Iterator[Situation]]:
        """Each call starts from the first again."""
        source, drawn = self.corpus.leads(self.change), list[Situation]()

        def again() -> Iterator[Situation]:
            yield from drawn.copy()
            for each in source:
                drawn.append(each)
                yield each

        return again

    def watchable(self, wanted: Callable[[Property], bool]) -> list[Property]:
        return [each for each in self.corpus.stated if wanted(each)]

    def search(
        self,
        properties: Sequence[Property],
        events: int,
        done: Callable[[], bool],
        first: Iterable[Trace] = (),
    ) -> None:
        """Replay `first`. Then spend half of the `events` on the corpus's runs, and half on exploring.

        A further search for the same properties goes on from where this one ends.
        """
        key = tuple(each.id for each in properties)
        if key not in self._hunters:
            self._hunters[key] = _Hunter(self, Watch(self.system, properties))
        hunter = self._hunters[key]
        for trace in first:
            if not done():
                hunter.follow(trace, MOST_EVENTS)
        limit = hunter.events + events // 2
        while hunter.events < limit and not done() and (lead := next(hunter.leads, None)):
            hunter.follow(lead.trace(), MOST_EVENTS)
        limit = hunter.events + events // 2
        while hunter.events < limit and hunter.situations and not done():
            hunter.explore(_BATCH)
        for name, goal in hunter.watch.pairs.items() if hunter.situations else ():
            if not done() and name not in self.findings.breaches:
                pairs = PairSearch(hunter, PairJudge(hunter.program, goal))
                pairs.run(events // _EVENTS_PER_PAIR_TRY // len(hunter.watch.pairs))
                if pair := pairs.violation:
                    self.confirm(Breach(name, self.board, (pair.first, pair.second)), hunter.watch)

    def confirm(self, breach: Breach, watch: Watch) -> None:
        chip = breach.traces[0].chip
        if breach.property in self.findings.breaches or (breach.property, id(chip)) in self._false:
            return
        if self.corpus.watch.shows(breach):
            self._false[breach.property, id(chip)] = chip
        elif watch.shows(breach):
            self.findings.breaches[breach.property] = breach

    def difference_in(self, trace: Trace, events: int = MOST_EVENTS) -> Difference | None:
        return first_difference(self.board, trace, self.plain, self.corpus.plain, events)


class _Hunter(Explorer):
    """An explorer that stays near the fault: where the mutant has left the sound run, or is about to."""

    def __init__(self, hunt: Hunt, watch: Watch) -> None:
        super().__init__(watch.program, hunt.seed)
        self.hunt, self.watch, self.leads = hunt, watch, hunt.leads()
        self._parted: list[Situation] = []
        self._near: list[Situation] = []
        system = hunt.system
        self._pins = [name for name in system.sheet.inputs if drive_variable(name) in hunt.change.read]

    def follow(self, trace: Trace, events: int) -> None:
        """As far as it goes, and a little further with the inputs as they are."""
        run = Shadowed(self.program, trace.chip, self.hunt.corpus.plain)
        times = [time for time, _ in trace.rows]
        if self._skip(run, trace, lambda: trace.rows[: bisect_right(times, run.time)], events):
            self._near.append(Situation(run.copy(), trace.rows))
            if run.time == trace.end:
                self._skip(run, Trace(run.chip, ((run.time + _TAIL, {}),)), lambda: trace.rows, _TAIL_EVENTS)
        self._note_unsettled()

    def explore(self, events: int) -> None:
        super().explore(events)
        self._note_unsettled()

    def _note_unsettled(self) -> None:
        if self.unsettled:
            self.hunt.confirm(Breach(SETTLES, self.hunt.board, (self.unsettled[0],)), self.watch)
            self.unsettled = None

    def note(self, run: Run, rows: tuple[Row, ...]) -> None:
        assert isinstance(run, Shadowed)
        hunt, known = self.hunt, len(self.situations)
        if found := run.compare(rows):
            self._parted.append(Situation(run.copy(), rows))
            best = hunt.findings.difference
            if best is None or run.events < best.events:
                trace = held_until(Trace(run.chip, rows), found[0])
                hunt.findings.difference = Difference(hunt.board, trace, found[1], run.events)
        for name in self.watch.broken(run):
            if name not in hunt.findings.breaches:
                hunt.confirm(Breach(name, hunt.board, (Situation(run, rows).trace(),)), self.watch)
        goals, run.goals = run.goals, (*run.goals, run.parted, run.strayed)
        super().note(run, rows)
        run.goals = goals
        if len(self.situations) > known and (run.parted or run.strayed):
            (self._parted if run.parted else self._near).append(Situation(run.copy(), rows))

    def pick(self) -> Situation:
        draw = self.random.random()
        pool = self._parted if draw < 0.4 and self._parted else self._near if draw < 0.8 else []
        return self.random.choice(pool) if pool else super().pick()

    def random_changes(self, chip: Values) -> dict[str, Fraction | None]:
        if self._pins and self.random.random() < 0.4:
            return {name: self.random_level(name, chip) for name in [self.random.choice(self._pins)]}
        return super().random_changes(chip)

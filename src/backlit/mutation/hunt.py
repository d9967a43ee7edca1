"""Looks, by simulation, for runs in which a mutant breaks a property or changes a pin."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from backlit.datasheet.space import Values
from backlit.language.properties import Property
from backlit.mutation.change import Change
from backlit.mutation.corpus import Corpus
from backlit.mutation.prodding import prodded
from backlit.mutation.roaming import Levels, Roamer, pins_behind
from backlit.mutation.shadow import Difference, Shadowed, first_difference, held_until
from backlit.mutation.watching import MOST_EVENTS, Breach, Watch
from backlit.parts import Part
from backlit.proof.soundness import SETTLES
from backlit.simulation.codegen import TICKS_PER_SECOND
from backlit.simulation.explore import Situation
from backlit.simulation.levels import thresholds_in
from backlit.simulation.pairs import PairJudge, PairSearch
from backlit.simulation.program import Program
from backlit.simulation.run import Row, Run, Unsettled
from backlit.simulation.steady import skipping
from backlit.simulation.trace import Trace
from backlit.system.shapes import variables
from backlit.system.system import System

_TAIL_EVENTS = 25
_TAIL = 10 * TICKS_PER_SECOND
_BATCH = 10
_EVENTS_PER_PAIR_TRY = 40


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
        self.is_done: Callable[[], bool] = lambda: False
        self._false = dict(corpus.false)
        self._hunters: dict[tuple[str, ...], _Hunter] = {}

    @cached_property
    def plain(self) -> Program:
        return Program(self.system)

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
        self.is_done = done
        key = tuple(each.id for each in properties)
        if key not in self._hunters:
            self._hunters[key] = _Hunter(self, Watch(self.system, properties))
        hunter = self._hunters[key]
        for trace in first:
            if not done():
                hunter.follow(trace, MOST_EVENTS)
        for runs in (hunter.leads, hunter.prodded):
            limit = hunter.events + events // 4
            while hunter.events < limit and not done() and (run := next(runs, None)):
                hunter.follow(run, MOST_EVENTS, shared=True)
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


class _Hunter(Roamer):
    """It stays near the fault: where the mutant has left the sound run, or is about to."""

    def __init__(self, hunt: Hunt, watch: Watch) -> None:
        super().__init__(watch.program, hunt.seed)
        self.hunt, self.watch = hunt, watch
        self.leads = (each.trace() for each in hunt.corpus.leads(hunt.change))
        self.prodded = prodded(hunt.corpus, hunt.change, self)
        self.focus = pins_behind(hunt.system, (own for each in hunt.change.exprs for own in variables(each)))
        self._near: list[Situation] = []
        self._strayed: list[Situation] = []
        self._parted: list[Situation] = []
        self._own_levels: dict[int, list[Levels]] = {}
        self._reached: dict[int, tuple[Row, Run]] = {}
        """The run after each row of the corpus, whose runs share their first rows."""

    def levels(self, chip: Values) -> Levels:
        """Those of the model, of the fault, or of the properties."""
        hunt = self.hunt
        if id(chip) not in self._own_levels:
            usual, observers = hunt.corpus.levels(chip), hunt.system.observers.by_variable
            stated = [e for own in self.program.state if own in observers for e in observers[own].operands]
            own = thresholds_in(hunt.system, hunt.change.exprs, chip)
            found = [own, own, thresholds_in(hunt.system, [*self.program.goals, *stated], chip), usual]
            self._own_levels[id(chip)] = [{pin: each[pin] or usual[pin] for pin in usual} for each in found]
        return self.random.choice(self._own_levels[id(chip)])

    def follow(self, trace: Trace, events: int, shared: bool = False) -> None:
        """As far as it goes, and a little further with the inputs as they are."""
        rows, times = trace.rows, [time for time, _ in trace.rows]
        known = (self._reached[id(row)][1] for row in reversed(rows) if shared and id(row) in self._reached)
        run = (next(known, None) or Shadowed(self.program, trace.chip, self.hunt.corpus.plain)).copy()
        try:
            for _ in islice(skipping(run, trace), events):
                count = bisect_right(times, run.time)
                self.events += 1
                self.note(run, rows[:count])
                if shared and times[count - 1] == run.time:
                    self._reached[id(rows[count - 1])] = rows[count - 1], run.copy()
                if self.hunt.is_done():
                    return
            self._near.append(Situation(run.copy(), rows))
            if run.time == trace.end:
                self.run_on(run, rows, _TAIL, _TAIL_EVENTS)
        except Unsettled as error:
            self.unsettled = trace.until(run.time), str(error)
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
            (self._parted if run.parted else self._strayed).append(Situation(run.copy(), rows))

    def patience(self, run: Run) -> float:
        return 0.5 if isinstance(run, Shadowed) and (run.strayed or run.parted) else 0.1

    def pick(self) -> Situation:
        pools = [self._near, self._near, self._strayed, self._parted, self._parted]
        pool = self.random.choice([*filter(None, pools), []])
        return self.random.choice(pool) if pool else super().pick()

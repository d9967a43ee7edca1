"""Short runs of the sound model, made once, from which each mutant takes those that bear on it."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import zip_longest
from typing import TypeVar

from backlit.datasheet.space import Space, Values
from backlit.language.expr import Expr, any_of
from backlit.mutation.change import Change
from backlit.mutation.roaming import Levels, Roamer
from backlit.mutation.shadow import OUT_OF_DOMAIN
from backlit.mutation.watching import Watch
from backlit.parts import Part
from backlit.proof import store
from backlit.proof.evidence import Decoder, Entry, distrusting
from backlit.proof.prove import applicable
from backlit.proof.samples import Samples
from backlit.proof.survey import scenario_trace
from backlit.simulation.explore import Situation, extreme_chips, random_chip
from backlit.simulation.levels import thresholds
from backlit.simulation.program import Program
from backlit.simulation.run import Row, Run
from backlit.simulation.trace import Trace
from backlit.system.shapes import variables
from backlit.system.system import System

Item = TypeVar("Item")

_SCENARIO_EVENTS = 700
_EVENTS_PER_RULE = 200
_ROUNDS, _TRIES = 6, 12
"""For a rule that has not fired yet."""
_RANDOM_CHIPS = 2


class Corpus:
    """For the boards that have the same components."""

    def __init__(self, part: Part, space: Space, seed: int) -> None:
        self.part, self._seed = part, seed
        self.system = System(part.model, space)
        recorded = self.system.sheet.broken_by(self.system.readings)
        self.stated = [e for e in applicable(part, self.system) if not e.hazard and e.id not in recorded]
        self.watch = Watch(self.system, self.stated)
        self._levels: dict[int, tuple[Values, Levels]] = {}
        self.situations: list[Situation] = []
        """The shortest runs first."""
        self.false: dict[tuple[str, int], Values] = {}
        """Each property that the sound model breaks, with a chip and its `id`. There it catches nothing."""

    @cached_property
    def plain(self) -> Program:
        return Program(self.system)

    @cached_property
    def stored(self) -> list[store.Section]:
        return store.read(self.part)

    def _witnesses(self) -> Iterator[Trace]:
        """The stored runs to each property's premise and to each rule. Those on equal chips share one."""
        decoder, chips = Decoder(self.system), list[Values]()
        for section in (each for each in self.stored if set(each.board) <= self.system.space.ranges.keys()):
            for entry in section.entries.values():
                traces: Sequence[Trace] = ()
                with distrusting():
                    traces = decoder.evidence(Entry(traces=entry.traces)).traces
                for trace in traces:
                    chips += [trace.chip] * (trace.chip not in chips)
                    yield Trace(chips[chips.index(trace.chip)], trace.rows)

    def levels(self, chip: Values) -> Levels:
        if id(chip) not in self._levels:
            self._levels[id(chip)] = chip, thresholds(self.system, chip)
        return self._levels[id(chip)][1]

    def gather(self) -> None:
        space, explorer = self.system.space, _Gatherer(self, self._seed)
        chips = [*map(space.corner, ("typ", "min", "max")), *extreme_chips(space)]
        chips += _opposite_boards(space)
        for chip in (*chips, *(random_chip(space, explorer.random) for _ in range(_RANDOM_CHIPS))):
            explorer.begin(chip)
        for name in self.part.scenarios:
            explorer.follow(scenario_trace(self.part, self.system, name), _SCENARIO_EVENTS)
        for trace in self._witnesses():
            explorer.follow(trace, _SCENARIO_EVENTS)
        explorer.explore(_EVENTS_PER_RULE * len(self.system.rules))
        for _ in range(_ROUNDS):
            for bound in (each for each in self.system.rules if each.label not in explorer.sightings):
                index = list(self.system.machines).index(bound.machine)
                starts = [e for e in explorer.situations.values() if e.run.states[index] == bound.rule.source]
                explorer.stir(variables(self.system.bind(bound.rule.guard)), starts, _TRIES)
        found = [*explorer.situations.values(), *explorer.firings.values()]
        self.situations = sorted(found, key=lambda each: each.run.events)
        self.false = explorer.false

    def samples(self) -> Samples:
        states = [(each.run.chip, each.run.slots) for each in self.situations]
        return Samples(self.watch.program, states)

    def leads(self, change: Change) -> Iterator[Situation]:
        """Where the mutant would do something else, where a changed rule fires, and where one could."""
        differs = self.where(any_of(*change.differences))
        fires = [each for each in self.situations if any(r in change.rules for _, r in each.run.fired)]
        yield from _in_turn([_varied(differs), _varied(fires)])
        yield from _varied(self.where(any_of(*change.sources)) if change.sources else self.situations)

    def where(self, condition: Expr) -> list[Situation]:
        if variables(condition) <= set(self.watch.program.state):
            with suppress(*OUT_OF_DOMAIN):
                bits = f"{self.samples().bits(condition):0{len(self.situations)}b}"
                return [each for each, bit in zip(self.situations, bits, strict=False) if bit == "1"]
        return []


class _Gatherer(Roamer):
    """It also keeps a run to each rule, on each chip and in each state of the other machines."""

    def __init__(self, corpus: Corpus, seed: int) -> None:
        super().__init__(corpus.watch.program, seed)
        self._corpus, self._watch = corpus, corpus.watch
        self._stated: dict[int, Levels] = {}
        self.false: dict[tuple[str, int], Values] = {}
        self.firings: dict[Hashable, Situation] = {}

    def levels(self, chip: Values) -> Levels:
        if id(chip) not in self._stated:
            self._stated[id(chip)] = thresholds(self.program.system, chip, self.program.goals)
        return self.random.choice([self._corpus.levels(chip), self._stated[id(chip)]])

    def note(self, run: Run, rows: tuple[Row, ...]) -> None:
        super().note(run, rows)
        self.false |= {(name, id(run.chip)): run.chip for name in self._watch.broken(run)}
        if run.fired:
            key = (id(run.chip), *run.fired, *run.states)
            if key not in self.firings or run.events < self.firings[key].run.events:
                self.firings[key] = Situation(run.copy(), rows)


def _opposite_boards(space: Space) -> Iterator[Values]:
    """A typical chip on two boards, so that each component is at each end of its range on one."""
    names = [name for name in space.sheet.board if name in space.ranges]
    # Neighbours in the table often work as a ratio or a product, so they go to opposite ends.
    for side in range(2):
        ends = {name: space.ranges[name][(side + n) % 2] for n, name in enumerate(names)}
        yield space.chip({name: end for name, end in ends.items() if isinstance(end, Fraction)})


def _varied(situations: Iterable[Situation]) -> Iterator[Situation]:
    """Each has a state, a trigger or a chip that those before it lack, for as long as there are such."""
    rest = list(situations)
    while rest:
        seen: set[Hashable] = set()
        later = []
        for each in rest:
            run = each.run
            features = {id(run.chip), *enumerate(run.states), *run.fired}
            features.update(index for index, truth in enumerate(run.goals) if truth)
            if features <= seen:
                later.append(each)
            else:
                seen |= features
                yield each
        rest = later


def _in_turn(sources: Sequence[Iterable[Item]]) -> Iterator[Item]:
    return (each for rank in zip_longest(*sources) for each in rank if each is not None)

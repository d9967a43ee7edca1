"""Ties a certificate to real runs. One whose limits or step admitted none would prove anything."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product

from backlit.errors import Undecided
from backlit.kernel.relation import SECONDS, Relation, next_input
from backlit.kernel.unknowns import meaning_of, unknowns
from backlit.language.expr import NOW, Expr, Substitution, variable
from backlit.simulation.codegen import PER_TICK, SCALE, Slots, to_fixed
from backlit.simulation.program import Program
from backlit.simulation.run import Changes, Run
from backlit.simulation.steady import skipping
from backlit.simulation.trace import Trace
from backlit.system.crossings import OVERSHOOT

_ROUNDING = to_fixed(Fraction(1, 10**12))
_DRIFT = to_fixed(OVERSHOOT)


class Ungrounded(Undecided):
    """A run of the machines is not a run of the certificate's step."""


class _Recorded(Run):
    before: Slots
    changes: Changes | None

    def step(self, time: int, changes: Changes | None = None) -> None:
        self.before, self.changes = self.slots.copy(), changes
        super().step(time, changes)


class Grounding:
    """Replays runs, and holds them to `relation`: the first step of each kind, and each that reaches a goal.

    The relation is evaluated in the simulator's arithmetic, so that the two round alike.
    """

    def __init__(self, relation: Relation, goals: Sequence[Expr]) -> None:
        self._program = program = Program(relation.system, goals, relation.state)
        successor = relation.successor()
        ramps = {own: flowed for own, flowed in relation.flowed.items() if own is not NOW}
        arrived = {own: variable(f"{own.tag}.arrived") for own in ramps}
        leaves = unknowns(relation.no_event, *ramps.values())
        means = {leaf: variable(f"{own.tag}.mean") for own, leaf in relation.means.items()}
        averaged = Substitution(means)
        meanings = {each: averaged(meaning) for each in leaves if (meaning := meaning_of(each)) is not each}
        meanings |= means
        computed = Substitution(meanings)
        given = Substitution(meanings | {ramps[own]: arrived[own] for own in ramps if ramps[own].args})
        self._passes = program.reader(given(relation.no_event))
        self._flows = program.reader([*map(computed, ramps.values())])
        self._settles = program.reader([*map(given, successor.values())])
        self._state = [(own, program.slot(own)) for own in successor]
        self._ramps = [(own, program.slot(own), program.slot(arrived[own])) for own in ramps]
        self._inputs = [(program.slot(own), program.slot(next_input(own))) for own in relation.inputs]
        self._means = [(program.slot(own), program.slot(means[leaf])) for own, leaf in relation.means.items()]
        self._seconds = program.slot(SECONDS)
        self._kinds: set[object] = set()

    def first_hits(self, trace: Trace, wanted: Sequence[int]) -> dict[int, Trace]:
        """For each of these goals that `trace` reaches, the run as far as that."""
        hits: dict[int, Trace] = {}
        for run in self._replay(trace):
            if reached := [index for index in wanted if run.goals[index] and index not in hits]:
                self._check(run)
                hits |= dict.fromkeys(reached, trace.until(run.time))
                if len(hits) == len(set(wanted)):
                    break
        return hits

    def follow(self, trace: Trace) -> None:
        for _ in self._replay(trace):
            pass

    def _replay(self, trace: Trace) -> Iterator[_Recorded]:
        run = _Recorded(self._program, trace.chip)
        for _ in skipping(run, trace):
            kind = (*run.fired, *(run.changes or ()))
            if kind not in self._kinds:
                self._kinds.add(kind)
                self._check(run)
            yield run

    def _at_ends(self, slots: Slots, run: _Recorded) -> Iterator[Slots]:
        """With the mean level of each RC node at its first and at its last, which bracket the true one."""
        for chosen in product((run.before, run.arrival), repeat=len(self._means)):
            for (place, mean), end in zip(self._means, chosen, strict=True):
                slots[mean] = end[place]
            yield slots

    def _check(self, run: _Recorded) -> None:
        slots, now = run.before.copy(), self._program.now
        slots[self._seconds] = passed = run.slots[now] - slots[now]
        for own, following in self._inputs:
            slots[following] = run.slots[own]
        for _, own, arrived in self._ramps:
            slots[arrived] = run.arrival[own]
        flows = zip(*map(self._flows, self._at_ends(slots, run)), strict=True)
        for (pin, own, _), ends in zip(self._ramps, flows, strict=True):
            flowed = min(max(run.arrival[own], min(ends)), max(ends))
            if abs(flowed - run.arrival[own]) * SCALE > _DRIFT * (SCALE + passed + abs(flowed)):
                raise Ungrounded(f"{pin} moves otherwise in its step than in the witness")
        for (name, slot), value in zip(self._state, self._settles(slots), strict=True):
            if abs(value - run.slots[slot]) > (0 if name.is_bool else _ROUNDING):
                raise Ungrounded(f"its step leaves {name} otherwise than the witness does")
        if not any(map(self._passes, self._at_ends(slots, run))):
            # The simulator meets a deadline that falls between two ticks at the later one.
            slots[self._seconds] -= PER_TICK - 1
            if not any(map(self._passes, self._at_ends(slots, run))):
                raise Ungrounded("its step does not let time pass as it does in the witness")

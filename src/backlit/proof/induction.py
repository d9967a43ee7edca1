"""From a goal to the clauses of an inductive invariant, reusing what is already proved."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, product

from backlit.kernel.facts import Precision
from backlit.kernel.monomials import algebra_of
from backlit.kernel.relation import Relation, Schedule
from backlit.kernel.unknowns import unknowns
from backlit.language.expr import NOW, Expr
from backlit.proof import learning, spacer
from backlit.proof.candidates import Guesses, conditions, guesses
from backlit.proof.evidence import Evidence
from backlit.proof.houdini import Support, closure, find_support, kept_by_bounds, lemmas_behind
from backlit.proof.nearness import Surroundings, Variables
from backlit.proof.samples import Samples
from backlit.proof.settling import guard_precision
from backlit.proof.stretches import Stretch, parameters_in, stretches_of
from backlit.system.shapes import UNROUNDED, is_static, variables
from backlit.system.system import System


@dataclass(frozen=True)
class Found:
    support: Support
    """The clauses that are new."""
    precision: Precision
    plain: tuple[Expr, ...] = ()
    """Those that need no more than bounds, so that a later proof can use them and stay cheap."""


@dataclass(frozen=True)
class _Approach:
    precision: Precision
    stretches: tuple[Stretch, ...] = ()


@dataclass
class Induction:
    system: System
    schedule: Schedule
    samples: Samples
    known: Support = field(default_factory=dict)
    precisions: dict[Expr, Precision] = field(default_factory=dict)
    """What it takes to show that a step keeps each known clause."""
    lemmas: list[Expr] = field(default_factory=list)
    """The model's own, where proved. They bring their own timestamps into a search."""

    def learn(self, found: Found) -> None:
        self.known = found.support | self.known
        fresh = dict.fromkeys(found.support, found.precision) | dict.fromkeys(found.plain, Precision.BOUNDS)
        self.precisions = fresh | self.precisions

    def invariant(self, roots: Sequence[Expr]) -> tuple[list[Expr], Precision]:
        """The known `roots` with all that they rest on, and the precision that the whole needs."""
        clauses = closure(self.known, roots)
        return clauses, max(map(self.precisions.__getitem__, clauses), default=Precision.BOUNDS)

    def prove_states_during(self, phase: Expr) -> None:
        """Take as lemmas the states that the machines are never in while `phase` holds."""
        machines = self.system.machines.values()
        unseen = [s for m in machines for s in m.states.values() if not self.samples.reach((phase, s))]
        for goal in (~(phase & state) for state in unseen):
            if found := _first(self._guesses(goal, _Approach(Precision.BOUNDS))):
                self.learn(found)
                self.lemmas.append(goal)

    def reuse(self, goal: Expr, hints: Evidence) -> Found | None:
        """From the clauses of an earlier proof, of which some may no longer hold."""
        relation = Relation(self.system, [goal, *hints.clauses], self.schedule)
        return self._choose(relation, goal, [{(~each,): () for each in hints.clauses}], hints.precision)

    def with_spacer(self, goal: Expr, seconds: float) -> Found | None:
        relation = Relation(self.system, [goal, *self._relevant_lemmas(goal)], self.schedule)
        known = self._known_in(relation, Precision.BOUNDS)
        clauses = spacer.find_invariant(relation, goal, [*relation.well_formed(), *known], seconds)
        if clauses is None:
            return None
        return self._choose(relation, goal, [{(~each,): () for each in clauses}], Precision.BOUNDS)

    def guess(self, goal: Expr) -> Found | None:
        """From the lemmas, or from short clauses about what is near the goal."""
        guessed = (each for way in self._approaches(goal)[:2] for each in self._guesses(goal, way))
        return _first(chain(self._short_cuts(goal), guessed))

    def search(self, goal: Expr) -> Found | None:
        """As `guess`, or else from longer clauses, or about the whole model."""

        def attempts(way: _Approach) -> Iterator[Found | None]:
            near, relevant = self._near_lemmas(goal), self._relevant_lemmas(goal)
            if near != relevant:
                yield self._guess(goal, relevant, way, delays=False)
            yield from self._learn(goal, near, way, Surroundings(self.system, goal).distant_sets())
            if near != relevant:
                yield self._guess(goal, relevant, way, delays=True)
            yield from self._learn(goal, relevant, way, [frozenset()])

        first, *others = self._approaches(goal)
        stages = [
            self._guesses(goal, first),
            self._counted(goal, first),
            *(self._guesses(goal, way) for way in others[:1]),
            attempts(first),
        ]
        stages += [*(self._guesses(goal, way) for way in others[1:]), *map(attempts, others[:1])]
        return _first(chain(self._short_cuts(goal), *stages))

    def _counted(self, goal: Expr, way: _Approach) -> Iterator[Found | None]:
        """A count is lined up by long clauses, which the timestamps of most lemmas would swamp."""
        if way.precision is Precision.BOUNDS and _observes(self.system, goal, "count"):
            small = self._small(self._near_lemmas(goal), goal)
            yield from self._learn(goal, small, way, Surroundings(self.system, goal).distant_sets())

    def _short_cuts(self, goal: Expr) -> Iterator[Found | None]:
        """A law need not be opened if a register samples it as the goal does."""
        yield self._restated(goal) or self._in_one_step(goal)
        if (
            self._approaches(goal)[0].precision is Precision.LAWS
            and guard_precision(self.system) < Precision.LAWS
        ):
            yield self._guess(goal, (), _Approach(Precision.PRODUCTS), delays=False)

    def _restated(self, goal: Expr) -> Found | None:
        """From the fewest lemmas, with none of their products opened, which keeps the certificate cheap."""
        lemmas = sorted(self._relevant_lemmas(goal), key=lambda each: self.invariant([each])[1])
        if not lemmas or guard_precision(self.system):
            return None
        needed = lemmas_behind(Relation(self.system, [goal, *lemmas], self.schedule), goal, lemmas)
        return None if needed is None else Found({goal: needed}, Precision.BOUNDS)

    def _in_one_step(self, goal: Expr) -> Found | None:
        """From the lemmas alone, where guessing would be slow and is often not needed.

        That is so for a law that the goal writes as the model does, which then need not be opened, and for
        a time that a lemma with products speaks of too.
        """
        watched = variables(goal).intersection(self.system.observers.by_variable)
        is_timed_alike = any(self.precisions[each] and watched & variables(each) for each in self.lemmas)
        has_a_law = self._approaches(goal)[0].precision is Precision.LAWS
        if not (has_a_law or is_timed_alike) or guard_precision(self.system) is Precision.LAWS:
            return None
        way, choices = _Approach(Precision.PRODUCTS), dict.fromkeys([(), self._relevant_lemmas(goal)])
        relations = (self._relation(goal, each, way) for each in choices)
        return _first(self._choose(each, goal, [], way.precision, lean=True) for each in relations)

    def _approaches(self, goal: Expr) -> list[_Approach]:
        """The likeliest first, going by the products that the goal speaks of."""
        system, cone = self.system, set(self.system.cone([goal]))
        products = _products_behind(system, goal)
        stretches = [each for each in stretches_of(system) if each.ramp.level in cone]
        timed = parameters_in(*products) if _is_timed(system, goal) else set()
        named = tuple(each for each in stretches if timed and parameters_in(each.rate) <= timed)
        moving = [each for each in products if not is_static(each)]
        exact = max(
            Precision.PRODUCTS if all(each.tag == UNROUNDED for each in moving) else Precision.LAWS,
            guard_precision(system),
        )
        ways = [_Approach(guard_precision(system))] * (not (named or moving))
        ways += [_Approach(exact, named), _Approach(Precision.LAWS, named)]
        ways += [_Approach(exact, tuple(stretches))] * _is_timed(system, goal)
        return list(dict.fromkeys(ways))

    def _guesses(self, goal: Expr, way: _Approach) -> Iterator[Found | None]:
        near = self._near_lemmas(goal)
        for delays, lemmas in product((False, True), dict.fromkeys([self._small(near, goal), near])):
            yield self._guess(goal, lemmas, way, delays=delays)

    def _guess(self, goal: Expr, lemmas: Sequence[Expr], way: _Approach, *, delays: bool) -> Found | None:
        relation = self._relation(goal, lemmas, way)
        groups = guesses(relation, goal, way.stretches, self.samples, delays=delays)
        return self._choose(relation, goal, groups, way.precision, lean=not delays)

    def _learn(
        self, goal: Expr, lemmas: Sequence[Expr], way: _Approach, distant_sets: Sequence[Variables]
    ) -> Iterator[Found | None]:
        relation = self._relation(goal, lemmas, way)
        known = self._known_in(relation, way.precision)
        vocabularies = conditions(relation, goal, way.stretches, self.samples)
        for distant in distant_sets:
            step = learning.Blurred(relation, self.schedule, distant)
            for vocabulary in vocabularies:
                near = [each for each in vocabulary if distant.isdisjoint(variables(each))]
                cubes = learning.find_cubes(step, goal, known, near, self.samples, way.precision)
                if cubes is not None:
                    yield self._choose(relation, goal, [dict.fromkeys(cubes, ())], way.precision)

    def _relation(self, goal: Expr, lemmas: Sequence[Expr], way: _Approach) -> Relation:
        return Relation(self.system, [goal, *lemmas, *(each.start for each in way.stretches)], self.schedule)

    def _choose(
        self, relation: Relation, goal: Expr, groups: list[Guesses], precision: Precision, lean: bool = False
    ) -> Found | None:
        """A `lean` attempt does without the exact times of other ramps, each of which slows the solver."""
        known = self._known_in(relation, precision)
        if lean:
            system, cone = self.system, set(self.system.cone([goal]))
            timed = parameters_in(*_products_behind(system, goal)) if _is_timed(system, goal) else set()
            own = {each for each in self.lemmas if variables(each) <= cone}
            known = [each for each in known if each in own or timed_by(system, each) <= timed]
        support = find_support(relation, goal, known, groups, precision)
        if support is None:
            return None
        return Found(support, precision, kept_by_bounds(relation, support) if precision else ())

    def _small(self, lemmas: Sequence[Expr], goal: Expr) -> tuple[Expr, ...]:
        """Those that add one flag at most to the history that the goal keeps. Each timestamp costs more."""
        system, kept = self.system, set(self.system.cone([goal]))
        added = {each: set(system.cone([each])) - kept for each in lemmas}
        return tuple(each for each, new in added.items() if len(new) == 1 and all(e.is_bool for e in new))

    def _near_lemmas(self, goal: Expr) -> tuple[Expr, ...]:
        return tuple(filter(Surroundings(self.system, goal).is_near, self._relevant_lemmas(goal)))

    def _relevant_lemmas(self, goal: Expr) -> tuple[Expr, ...]:
        cone = set(self.system.cone([goal]))
        return tuple(lemma for lemma in self.lemmas if subjects(self.system, lemma) <= cone)

    def _known_in(self, relation: Relation, precision: Precision) -> list[Expr]:
        """Less those that are only of use to a more exact proof, and would make this one so."""
        state = set(relation.state)
        usable = (clause for clause in self.known if precision or not _scales_a_signal(clause))
        return [clause for clause in usable if variables(clause) <= state]


def _first(attempts: Iterable[Found | None]) -> Found | None:
    return next(filter(None, attempts), None)


@lru_cache(maxsize=8192)
def _scales_a_signal(clause: Expr) -> bool:
    return any(each.op == "opaque" and not is_static(each) for each in unknowns(clause))


@lru_cache(maxsize=8192)
def timed_by(system: System, clause: Expr) -> set[Expr]:
    """If it ties a signal to the clock, the parameters that it does so by."""
    scaled = (each for each in unknowns(clause) if each.op == "opaque" and not is_static(each))
    factors = (atom for each in scaled for atom, _ in algebra_of(system.space).factored(each)[1])
    return parameters_in(*factors) if NOW in variables(clause) else set()


def _products_behind(system: System, goal: Expr) -> list[Expr]:
    cone, observers = set(system.cone([goal])), system.observers.by_variable
    observed = (each for own, observer in observers.items() if own in cone for each in observer.operands)
    return [each for each in unknowns(goal, *observed) if each.op == "opaque"]


def _is_timed(system: System, goal: Expr) -> bool:
    return _observes(system, goal, "start")


def _observes(system: System, goal: Expr, op: str) -> bool:
    observers = system.observers.by_variable
    return any(own in observers and observers[own].op == op for own in system.cone([goal]))


@lru_cache(maxsize=512)
def subjects(system: System, lemma: Expr) -> frozenset[Expr]:
    """The parts of the model that `lemma` speaks of. It concerns a goal that all of them can affect."""
    return frozenset(system.cone([lemma])).difference(system.observers.by_variable)

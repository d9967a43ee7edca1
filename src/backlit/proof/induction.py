"""From a goal to the clauses of an inductive invariant, reusing what is already proved."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product

from backlit.kernel.certificate import recheck, safety_certificate
from backlit.kernel.relation import Relation, Schedule
from backlit.language.expr import Expr
from backlit.proof import learning, spacer
from backlit.proof.candidates import conditions, guesses
from backlit.proof.houdini import Support, closure, find_support
from backlit.proof.nearness import Surroundings, Variables
from backlit.proof.samples import Samples
from backlit.system.shapes import variables
from backlit.system.system import System


@dataclass(frozen=True)
class Proof:
    support: Support
    """The clauses that are new."""
    clauses: list[Expr]
    """Those and the known ones that the goal rests on."""
    certificate: str


@dataclass
class Induction:
    system: System
    schedule: Schedule
    samples: Samples
    known: Support = field(default_factory=dict)
    lemmas: list[Expr] = field(default_factory=list)
    """The model's own, where proved. They bring their own timestamps into a search."""

    def learn(self, support: Support) -> None:
        self.known = support | self.known

    def prove_states_during(self, phase: Expr) -> None:
        """Take as lemmas the states that the machines are never in while `phase` holds."""
        machines = self.system.machines.values()
        unseen = [s for m in machines for s in m.states.values() if not self.samples.reach((phase, s))]
        for goal in (~(phase & state) for state in unseen):
            if (support := self.guess(goal)) is not None:
                self.learn(support)
                self.lemmas.append(goal)

    def prove(self, goal: Expr, heading: str) -> Proof | None:
        return self._certify(goal, heading, self.search(goal))

    def prove_with_spacer(self, goal: Expr, heading: str, seconds: float) -> Proof | None:
        relation = Relation(self.system, [goal, *self._relevant_lemmas(goal)], self.schedule)
        known = self._known_in(relation)
        clauses = spacer.find_invariant(relation, goal, [*relation.well_formed(), *known], seconds)
        if clauses is None:
            return None
        return self._certify(
            goal, heading, find_support(relation, goal, known, [{(~each,): () for each in clauses}])
        )

    def guess(self, goal: Expr) -> Support | None:
        """From short clauses about what is near the goal."""
        choices = product((False, True), dict.fromkeys([(), self._near_lemmas(goal)]))
        return _first(self._guess(goal, lemmas, delays) for delays, lemmas in choices)

    def search(self, goal: Expr) -> Support | None:
        """As `guess`, or else from longer clauses, or about the whole model."""

        def attempts() -> Iterator[Support | None]:
            near, relevant = self._near_lemmas(goal), self._relevant_lemmas(goal)
            yield self.guess(goal)
            if near != relevant:
                yield self._guess(goal, relevant, delays=False)
            yield from self._learn(goal, near, Surroundings(self.system, goal).distant_sets())
            if near != relevant:
                yield self._guess(goal, relevant)
            yield from self._learn(goal, relevant, [frozenset()])

        return None if self.samples.reach((~goal,)) else _first(attempts())

    def _guess(self, goal: Expr, lemmas: Sequence[Expr], delays: bool = True) -> Support | None:
        relation = Relation(self.system, [goal, *lemmas], self.schedule)
        groups = guesses(relation, goal, self.samples, delays=delays)
        return find_support(relation, goal, self._known_in(relation), groups)

    def _learn(
        self, goal: Expr, lemmas: Sequence[Expr], distant_sets: Sequence[Variables]
    ) -> Iterator[Support | None]:
        relation = Relation(self.system, [goal, *lemmas], self.schedule)
        known, vocabularies = self._known_in(relation), conditions(relation, goal, self.samples)
        for distant in distant_sets:
            step = learning.Blurred(relation, self.schedule, distant)
            for vocabulary in vocabularies:
                near = [each for each in vocabulary if distant.isdisjoint(variables(each))]
                if (cubes := learning.find_cubes(step, goal, known, near, self.samples)) is not None:
                    yield find_support(relation, goal, known, [dict.fromkeys(cubes, ())])

    def _near_lemmas(self, goal: Expr) -> tuple[Expr, ...]:
        return tuple(filter(Surroundings(self.system, goal).is_near, self._relevant_lemmas(goal)))

    def _certify(self, goal: Expr, heading: str, support: Support | None) -> Proof | None:
        if support is None:
            return None
        clauses = closure(self.known | support, [goal])
        script = safety_certificate(self.system, self.schedule, heading, goal, clauses)
        return Proof(support, clauses, script) if recheck(script) else None

    def _relevant_lemmas(self, goal: Expr) -> tuple[Expr, ...]:
        cone = set(self.system.cone([goal]))
        return tuple(lemma for lemma in self.lemmas if subjects(self.system, lemma) <= cone)

    def _known_in(self, relation: Relation) -> list[Expr]:
        state = set(relation.state)
        return [clause for clause in self.known if variables(clause) <= state]


def _first(attempts: Iterable[Support | None]) -> Support | None:
    return next((each for each in attempts if each is not None), None)


@lru_cache(maxsize=512)
def subjects(system: System, lemma: Expr) -> frozenset[Expr]:
    """The parts of the model that `lemma` speaks of. It concerns a goal that all of them can affect."""
    return frozenset(system.cone([lemma])).difference(system.observers.by_variable)

"""From a goal to the clauses of an inductive invariant, reusing what is already proved."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from backlit.language.expr import Expr
from backlit.proof import learning, spacer
from backlit.proof.candidates import Samples, conditions, distant_variables, guesses
from backlit.proof.certificate import recheck, safety_certificate
from backlit.proof.houdini import Support, closure, find_support
from backlit.proof.relation import Relation, Schedule
from backlit.system.shapes import variables
from backlit.system.system import System


@dataclass(frozen=True)
class Proof:
    support: Support
    """The clauses that are new."""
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

    def prove_lemmas(self, goals: Sequence[Expr]) -> Support:
        """Each in turn, with the help of those before it. One that is not proved is simply not used."""
        for goal in goals:
            if (support := self.search(goal)) is not None:
                self.learn(support)
                self.lemmas.append(goal)
        return self.known

    def prove_states_during(self, phase: Expr) -> None:
        """Take as lemmas the states that the machines are never in while `phase` holds."""
        machines = self.system.machines.values()
        unseen = [s for m in machines for s in m.states.values() if not self.samples.reach((phase, s))]
        self.prove_lemmas([~(phase & state) for state in unseen])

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

    def search(self, goal: Expr) -> Support | None:
        if self.samples.reach((~goal,)):
            return None
        for lemmas in dict.fromkeys([(), self._relevant_lemmas(goal)]):
            relation = Relation(self.system, [goal, *lemmas], self.schedule)
            support = find_support(
                relation, goal, self._known_in(relation), guesses(relation, goal, self.samples)
            )
            if support is not None:
                return support
        known = self._known_in(relation)
        vocabulary = conditions(relation, goal)
        for distant in dict.fromkeys([frozenset(distant_variables(relation, goal)), frozenset()]):
            step = learning.Blurred(relation, self.schedule, distant)
            near = [each for each in vocabulary if distant.isdisjoint(variables(each))]
            if (cubes := learning.find_cubes(step, goal, known, near, self.samples)) is not None:
                return find_support(relation, goal, known, [dict.fromkeys(cubes, ())])
        return None

    def _certify(self, goal: Expr, heading: str, support: Support | None) -> Proof | None:
        if support is None:
            return None
        script = safety_certificate(
            self.system, self.schedule, heading, goal, closure(self.known | support, [goal])
        )
        return Proof(support, script) if recheck(script) else None

    def _relevant_lemmas(self, goal: Expr) -> tuple[Expr, ...]:
        return tuple(lemma for lemma in self.lemmas if concerns(self.system, lemma, [goal]))

    def _known_in(self, relation: Relation) -> list[Expr]:
        state = set(relation.state)
        return [clause for clause in self.known if variables(clause) <= state]


def concerns(system: System, lemma: Expr, goals: Sequence[Expr]) -> bool:
    """Whether `lemma` speaks only of parts of the model that can affect `goals`."""
    return set(system.cone([lemma])) - system.observers.by_variable.keys() <= set(system.cone(goals))

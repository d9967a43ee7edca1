"""Shows that two models of one part do the same at the pins."""

from collections.abc import Sequence

from backlit.language.expr import Expr, Substitution, all_of, any_of, variable
from backlit.proof.certificate import whole_model
from backlit.proof.relation import Relation, Schedule
from backlit.proof.solver import Solver
from backlit.system.system import System

_SPARE_ROUNDS = 1


def same_at_the_pins(original: System, schedule: Schedule, invariants: Sequence[Expr], other: System) -> bool:
    """From settled states that agree in all but some variables, a step keeps that so, and the pins equal.

    `schedule` and `invariants` must be proved of `original`, and the invariants must name no observer.
    """
    first = whole_model(original, schedule)
    second = Relation(other, other.state, [list(other.machines)] * (len(schedule) + _SPARE_ROUNDS))
    ours, theirs = first.successor(), second.successor()
    pins = [(original.signals[name], other.signals[name]) for name in original.sheet.probed]
    differing: set[Expr] = set()
    while True:
        twin = Substitution({own: variable(f"{own.tag}.other", own.is_bool) for own in differing})
        same = {
            own: value.equals(twin(theirs.get(own, own)))
            for own, value in ours.items()
            if own not in differing
        }
        outputs = [Substitution(ours)(a).equals(twin(Substitution(theirs)(b))) for a, b in pins]
        settles = ~twin(any_of(*second.enabled().values()))
        before = [
            *first.settled(),
            *invariants,
            first.time_passes,
            *map(twin, (*second.settled(), second.time_passes)),
        ]
        solver = Solver(original.space, before)
        if not solver.satisfiable(~all_of(*same.values(), *outputs, settles)):
            return not Solver(original.space).satisfiable(
                Substitution(first.initial())(~all_of(*second.settled()))
            )
        drifting = {own for own, equal in same.items() if not solver.holds(equal)}
        if not drifting or not all(map(solver.holds, outputs)):
            return False
        differing |= drifting

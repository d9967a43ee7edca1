"""Finds the variables in which two runs may differ, for a proof of non-interference."""

from backlit.kernel.certificate import whole_model
from backlit.kernel.relation import Schedule
from backlit.kernel.two_runs import Pair
from backlit.language.expr import Expr
from backlit.proof.houdini import Support, closure
from backlit.proof.solver import Solver
from backlit.system.pair_goal import PairGoal
from backlit.system.system import System


def find_agreement(
    system: System, schedule: Schedule, goal: PairGoal, lemmas: Support
) -> tuple[list[Expr], list[Expr]] | None:
    """The lemmas that it takes and the variables that differ; None if the runs cannot be shown to agree."""
    relation = whole_model(system, schedule, [goal.during, *goal.outputs, *lemmas])
    differing: set[Expr] = set()
    while True:
        pair = Pair(relation, goal, differing)
        single = relation.well_formed()
        solver = Solver(system.space, [*single, *map(pair.second, single), pair.step])
        offered = {lemma & pair.second(lemma): lemma for lemma in lemmas}
        if not solver.satisfiable(~pair.agreement(), *offered):
            break
        drifting = {own for own, same in pair.same_state.items() if not solver.holds(same)}
        if not drifting:
            return None
        differing |= drifting

    core = solver.core()
    clauses = closure(lemmas, [lemma for both, lemma in offered.items() if both in core])
    return clauses, [each for each in relation.state if each in differing]

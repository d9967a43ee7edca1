"""Non-interference: two copies of the step, equal except in what the ignored input can reach."""

from collections.abc import Collection, Sequence

from backlit.kernel.certificate import certificate, invariant_of, whole_model
from backlit.kernel.relation import Relation, Schedule, next_input
from backlit.kernel.unknowns import UNKNOWN_OPS, unknowns
from backlit.language.expr import Expr, Substitution, all_of, implies, variable, walk
from backlit.proof.houdini import Support, closure
from backlit.proof.solver import Solver
from backlit.simulation.pairs import PairGoal
from backlit.system.binder import drive_variable, forced_variable
from backlit.system.shapes import is_product, is_static
from backlit.system.system import System


def find_agreement(
    system: System, schedule: Schedule, goal: PairGoal, lemmas: Support
) -> tuple[list[Expr], list[Expr]] | None:
    """The lemmas that it takes and the variables that differ; None if the runs cannot be shown to agree."""
    relation = whole_model(system, schedule, [goal.during, *goal.outputs, *lemmas])
    differing: set[Expr] = set()
    while True:
        pair = _Pair(relation, goal, differing)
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


def independence_certificate(
    system: System,
    schedule: Schedule,
    heading: str,
    goal: PairGoal,
    clauses: Sequence[Expr],
    differing: Collection[Expr],
) -> str:
    relation = whole_model(system, schedule, [goal.during, *goal.outputs, *clauses])
    pair = _Pair(relation, goal, differing)
    both = invariant_of(relation) & invariant_of(relation, {own: pair.second(own) for own in relation.state})
    failure = (
        "Two runs that share all but the s.*.other variables come to differ in more, or in an output.",
        both & pair.step & ~pair.agreement(),
    )
    return certificate(heading, relation, clauses, {"independence": failure})


class _Pair:
    def __init__(self, relation: Relation, goal: PairGoal, differing: Collection[Expr]) -> None:
        differing = {*differing, drive_variable(goal.ignored), forced_variable(goal.ignored)}
        own = [*differing, *(next_input(each) for each in differing if each in relation.inputs)]
        self.second = second = Substitution(
            {each: variable(f"{each.tag}.other", each.is_bool) for each in own}
        )
        successor = relation.successor()
        after = Substitution(successor)
        self.same_state = {
            each: value.equals(second(value)) for each, value in successor.items() if each not in differing
        }
        self.same_outputs = [after(each).equals(second(after(each))) for each in goal.outputs]
        shared = (
            implies(
                all_of(*(arg.equals(second(arg)) for arg in arguments(choice))),
                choice.equals(second(choice)),
            )
            for choice in unknowns(relation.time_passes, *successor.values())
            if choice.args and second(choice) is not choice
        )
        self.step = all_of(
            relation.time_passes,
            second(relation.time_passes),
            *shared,
            goal.during | second(goal.during),
            after(goal.during) | second(after(goal.during)),
        )

    def agreement(self) -> Expr:
        return all_of(*self.same_state.values(), *self.same_outputs)


def arguments(choice: Expr) -> Sequence[Expr]:
    """The linear terms that an abstracted value is a function of."""
    if choice.op != "opaque":
        return [arg for arg in choice.args if not is_static(arg)]
    nonlinear: dict[Expr, None] = {}
    for each in walk(*choice.args, leaves=UNKNOWN_OPS):
        if each.op not in UNKNOWN_OPS and (is_product(each) or not nonlinear.keys().isdisjoint(each.args)):
            nonlinear[each] = None
    return [arg for each in nonlinear for arg in each.args if arg not in nonlinear and not is_static(arg)]

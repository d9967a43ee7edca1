"""Non-interference: two copies of the step, equal except in what the ignored input can reach."""

from collections.abc import Collection, Sequence

from backlit.kernel.certificate import Certificate, Failure, certificate, whole_model
from backlit.kernel.facts import Precision
from backlit.kernel.relation import Relation, Schedule, next_input
from backlit.kernel.unknowns import arguments, unknowns
from backlit.language.expr import Expr, Substitution, all_of, implies, variable
from backlit.system.naming import drive_variable, forced_variable
from backlit.system.pair_goal import PairGoal
from backlit.system.system import System


def independence_certificate(
    system: System,
    schedule: Schedule,
    heading: str,
    goal: PairGoal,
    clauses: Sequence[Expr],
    differing: Collection[Expr],
    precision: Precision,
) -> Certificate:
    relation = whole_model(system, schedule, [goal.during, *goal.outputs, *clauses])
    pair = Pair(relation, goal, differing)
    failure = Failure(
        "Two runs that share all but the s.*.other variables come to differ in more, or in an output.",
        pair.step & ~pair.agreement(),
        {own: pair.second(own) for own in relation.state},
    )
    return certificate(heading, relation, clauses, {"independence": failure}, precision)


class Pair:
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

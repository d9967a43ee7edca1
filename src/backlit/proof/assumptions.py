"""The assumptions that a result may rest on."""

from collections.abc import Iterable, Sequence

from backlit.language.expr import Expr, walk
from backlit.proof.relation import Relation
from backlit.system.system import System


def assumptions_behind(system: System, goals: Sequence[Expr], requirements: Iterable[str]) -> tuple[str, ...]:
    """The assumed limits and behaviours of everything that can affect `goals`."""
    sheet = system.sheet
    part = Relation(system, goals, [])
    rules = [bound for machine in part.machines.values() for bound in machine.rules]
    exprs = [*goals, *(observer.update for observer in part.observers.values())]
    exprs += [each for ramp in part.ramps for each in (ramp.rate, ramp.limited)]
    exprs += [each for bound in rules for each in (bound.enabled, *(value for _, value in bound.writes))]
    used = {each.tag for each in walk(*exprs) if each.op == "param"} - system.space.pinned.keys()
    behaviours = {*requirements, *(bound.rule.requirement for bound in rules)}
    behaviours |= {
        name for name, requirement in sheet.requirements.items() if used.intersection(requirement.uses)
    }
    assumed = {each for name in behaviours for each in sheet.requirements[name].assumes}
    return (
        *(name for name, quantity in sheet.quantities.items() if name in used and quantity.assumption),
        *(name for name in sheet.assumptions if name in assumed),
    )

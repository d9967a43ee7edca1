"""The assumptions that a result may rest on."""

from collections.abc import Iterable, Sequence

from backlit.language.expr import Expr
from backlit.system.system import System


def assumptions_behind(system: System, goals: Sequence[Expr], requirements: Iterable[str]) -> tuple[str, ...]:
    """The assumed limits and behaviours of everything that can affect `goals`."""
    sheet = system.sheet
    rules = [bound for machine in system.machines_in(system.cone(goals)).values() for bound in machine.rules]
    used = system.quantities_behind(goals) - system.space.pinned.keys()
    behaviours = {*requirements, *(bound.rule.requirement for bound in rules)}
    behaviours |= {
        name for name, requirement in sheet.requirements.items() if used.intersection(requirement.uses)
    }
    assumed = {each for name in behaviours for each in sheet.requirements[name].assumes}
    return (
        *(name for name, quantity in sheet.quantities.items() if name in used and quantity.assumption),
        *(name for name in sheet.assumptions if name in assumed),
    )

"""Questions about the shape of a model: which rules compete, and which modes a chip can never reach."""

from collections.abc import Sequence
from itertools import combinations

from backlit.datasheet.space import Values
from backlit.kernel.certificate import in_some_round, whole_model
from backlit.kernel.relation import Schedule, next_input
from backlit.kernel.unknowns import unknowns
from backlit.language.expr import TRUE, Substitution, all_of, any_of
from backlit.proof.solver import Solver
from backlit.system.binder import forced_variable
from backlit.system.system import BoundRule, System


def competing_rules(system: System, schedule: Schedule) -> list[tuple[BoundRule, BoundRule]]:
    """Pairs that can be enabled at once and lead different ways, the winner first, in one source each."""
    relation = whole_model(system, schedule)
    solver = Solver(system.space, relation.well_formed())
    found: dict[tuple[str, str, str], tuple[BoundRule, BoundRule]] = {}
    for name, machine in system.machines.items():
        for first, second in combinations(machine.rules, 2):
            key = name, first.rule.name, second.rule.name
            differ = (first.rule.dest, first.writes) != (second.rule.dest, second.writes)
            if first.rule.source == second.rule.source and differ and key not in found:
                stronger = (each.enabled for each in machine.rules[: machine.rules.index(first)])
                if solver.satisfiable(
                    in_some_round(relation, first.enabled & second.enabled & ~any_of(*stronger))
                ):
                    found[key] = first, second
    return list(found.values())


def unreachable_modes(system: System, schedule: Schedule, chips: Sequence[Values]) -> list[list[str]]:
    """For each chip, the modes that no inputs lead to while the chip is left to drive its own pins.

    The states found so far are closed under a step, so those that are left out are proved to be unreachable.
    """
    relation = whole_model(system, schedule)
    forced = [forced_variable(name) for name in system.sheet.pins_with("forceable")]
    released = [~each for own in forced for each in (own, next_input(own))]
    solver = Solver(system.space, [*relation.well_formed(), relation.time_passes, *released])
    views = [*relation.rounds, Substitution(relation.successor())]
    modes = system.machines[system.model.mode_machine].states
    slow = [m for name, m in system.machines.items() if name not in system.model.clock_machines]
    later = [
        flag for m in slow for flag in m.states.values() if Substitution(relation.initial())(flag) is not TRUE
    ]
    entered = {flag: any_of(*(view(flag) for view in views)) for flag in later}
    parameters = [each for each in unknowns(*entered.values(), *relation.well_formed()) if each.op == "param"]
    found = []
    for chip in chips:
        pinned = all_of(*(each.equals(chip[each.tag]) for each in parameters))
        unseen = list(later)
        while set(unseen) & set(modes.values()) and solver.satisfiable(
            pinned, *(~flag for flag in unseen), any_of(*(entered[flag] for flag in unseen))
        ):
            unseen = [flag for flag in unseen if not solver.holds(entered[flag])]
        found.append([mode for mode, flag in modes.items() if flag in unseen])
    return found

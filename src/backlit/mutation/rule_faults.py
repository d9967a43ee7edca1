"""Faults in what the rules do, and parameters outside their limits."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import groupby

from backlit.conformance.faulty import beyond_limits
from backlit.language.expr import Expr, leaf_names, number, rebuild, substitute, walk
from backlit.language.machine import Rule
from backlit.mutation.blame import Blame
from backlit.mutation.editing import Edit, as_is, with_quantity, with_rules
from backlit.mutation.mutant import Mutant, quoted
from backlit.system.shapes import variables
from backlit.system.system import System
from backlit.units import format_value


def in_machine(system: System, name: str) -> Iterator[Mutant]:
    """A rule with several sources is dropped from each in turn; any other fault is put in all at once."""
    flipped: set[Expr] = set()
    ordered = sorted(system.machines[name].rules, key=lambda bound: bound.rule.name)
    for _, group in groupby(ordered, key=lambda bound: bound.rule.name):
        copies = {bound.rule: bound.label for bound in group}
        rule, labels = next(iter(copies)), frozenset(copies.values())
        id = f"{name}.{rule.name}"
        for each, label in copies.items():
            model, only = partial(with_rules, system.model, {each: None}), frozenset([label])
            own, text = f"{id}/drop-from-{each.source}", f"{label} is dropped"
            yield Mutant(own, "transition", text, model, only, only, (each.requirement,))
        requirements = tuple(dict.fromkeys(each.requirement for each in copies))
        for suffix, kind, text, edit in _edits(system, name, list(copies), flipped):
            same_guard = system.bind(edit.guard) is system.bind(rule.guard)
            # A branch that only another reading or another variant takes is no part of this model.
            if not same_guard or edit.guard is rule.guard:
                model = partial(with_rules, system.model, dict.fromkeys(copies, edit))
                needs = labels if same_guard else frozenset()
                yield Mutant(f"{id}/{suffix}", kind, f"{id} {text}", model, needs, labels, requirements)


def _edits(
    system: System, machine: str, copies: list[Rule], flipped: set[Expr]
) -> Iterator[tuple[str, str, str, Edit]]:
    """Each comparison is flipped once in a machine, and is then added to `flipped`."""
    rule, same = copies[0], as_is(copies[0])
    terms = rule.guard.args if rule.guard.op in ("and", "or") else ()
    for index, term in enumerate(terms, 1):
        guard = rebuild(rule.guard, (each for each in terms if each is not term))
        yield f"term-{index}", "guard term", f"loses the term {quoted(term)}", replace(same, guard=guard)
    for index, action in enumerate(rule.actions, 1):
        actions = tuple(each for each in rule.actions if each is not action)
        yield f"action-{index}", "action", f"does not set {action.target}", replace(same, actions=actions)
    atoms = [each for each in walk(rule.guard, leaves=["ge"]) if each.op == "ge" and each not in flipped]
    flipped.update(atoms)
    for index, atom in enumerate(atoms, 1):
        guard = substitute(rule.guard, {atom: ~atom})
        yield f"flip-{index}", "comparison", f"has {quoted(atom)} flipped", replace(same, guard=guard)
    states = system.model.machines[machine].state_names
    others = [states[(states.index(rule.dest) + step) % len(states)] for step in range(1, len(states))]
    # Back to where it starts, a rule would only loop.
    for dest in [each for each in others if each not in {own.source for own in copies}][:1]:
        yield "redirect", "redirection", f"leads to {dest}", replace(same, dest=dest)


def limits(system: System, blame: Blame) -> Iterator[Mutant]:
    """Each printed parameter that a rule, or the current of a ramp that a rule tests, depends on."""
    sheet = system.sheet
    # A count is folded into its guard, so only the guard as written shows it.
    by_rule = {
        b: leaf_names("param", b.enabled, *(value for _, value in b.writes))
        + [name for name in leaf_names("param", b.rule.guard) if name.startswith("N_")]
        for b in system.rules
    }
    tested = {own for machine in system.machines.values() for own in variables(machine.enabled)}
    currents = leaf_names("param", *(ramp.rate for ramp in system.ramps if ramp.level in tested))
    used = {
        *(name for names in by_rule.values() for name in names),
        *(n for n in currents if n.startswith("I_")),
    }
    tied = {name for tie in system.space.ties for name in tie.members}
    for name, row in sheet.parameters.items():
        if name in used and (name in tied or (row.min, row.typ, row.max) != (None, None, None)):
            readers = [bound for bound, names in by_rule.items() if name in names]
            for side, value in beyond_limits(row).items():
                yield Mutant(
                    f"{name}/{side}",
                    "limit",
                    f"{name} is {format_value(value, row.unit)}, outside {row.range_text()}",
                    partial(with_quantity, system.model, sheet, name, number(value)),
                    near=frozenset(bound.label for bound in readers),
                    requirements=blame.of_quantity(name) or blame.of_rules(bound.rule for bound in readers),
                )

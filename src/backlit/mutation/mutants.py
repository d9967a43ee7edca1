"""The faults that can be planted in a model."""

import copy
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import groupby

from backlit.conformance.faulty import beyond_limits
from backlit.datasheet.sheet import Datasheet
from backlit.language.expr import Expr, Substitution, leaf_names, number, rebuild, substitute, walk
from backlit.language.machine import Action, Machine, Rule
from backlit.language.model import Model
from backlit.language.names import parameter
from backlit.parts import Part
from backlit.system.shapes import variables
from backlit.system.system import System
from backlit.units import format_value

_LONGEST_QUOTE = 70


@dataclass(frozen=True)
class _Edit:
    """What becomes of a rule."""

    dest: str
    guard: Expr
    actions: tuple[Action, ...]


@dataclass(frozen=True)
class Mutant:
    id: str
    kind: str
    text: str
    model: Callable[[], Model]
    needs: frozenset[str] = frozenset()
    """A run is changed only if it fires one of these transitions. Empty if that cannot be said."""
    near: frozenset[str] = frozenset()
    """The transitions whose runs are the likeliest to show it."""

    def plant(self, part: Part) -> Part:
        return part.with_model(self.model())


def mutants(part: Part) -> list[Mutant]:
    system = part.system()
    found = [each for name in system.machines for each in _in_machine(system, name)]
    return [*found, *_limits(system)]


def _in_machine(system: System, name: str) -> Iterator[Mutant]:
    """A rule with several sources is dropped from each in turn; any other fault is put in all at once."""
    flipped: set[Expr] = set()
    ordered = sorted(system.machines[name].rules, key=lambda bound: bound.rule.name)
    for _, group in groupby(ordered, key=lambda bound: bound.rule.name):
        copies = {bound.rule: bound.label for bound in group}
        rule, labels = next(iter(copies)), frozenset(copies.values())
        id = f"{name}.{rule.name}"
        for each, label in copies.items():
            model, only = partial(_edited, system.model, {each: None}), frozenset([label])
            yield Mutant(
                f"{id}/drop-from-{each.source}", "transition", f"{label} is dropped", model, only, only
            )
        for suffix, kind, text, edit in _edits(system, name, list(copies), flipped):
            same_guard = system.bind(edit.guard) is system.bind(rule.guard)
            # A branch that only another reading or another variant takes is no part of this model.
            if not same_guard or edit.guard is rule.guard:
                model = partial(_edited, system.model, dict.fromkeys(copies, edit))
                yield Mutant(
                    f"{id}/{suffix}",
                    kind,
                    f"{id} {text}",
                    model,
                    labels if same_guard else frozenset(),
                    labels,
                )


def _edits(
    system: System, machine: str, copies: list[Rule], flipped: set[Expr]
) -> Iterator[tuple[str, str, str, _Edit]]:
    """Each comparison is flipped once in a machine, and is then added to `flipped`."""
    rule, same = copies[0], _as_is(copies[0])
    terms = rule.guard.args if rule.guard.op in ("and", "or") else ()
    for index, term in enumerate(terms, 1):
        guard = rebuild(rule.guard, (each for each in terms if each is not term))
        yield f"term-{index}", "guard term", f"loses the term {_quoted(term)}", replace(same, guard=guard)
    for index, action in enumerate(rule.actions, 1):
        actions = tuple(each for each in rule.actions if each is not action)
        yield f"action-{index}", "action", f"does not set {action.target}", replace(same, actions=actions)
    atoms = [each for each in walk(rule.guard, leaves=["ge"]) if each.op == "ge" and each not in flipped]
    flipped.update(atoms)
    for index, atom in enumerate(atoms, 1):
        guard = substitute(rule.guard, {atom: ~atom})
        yield f"flip-{index}", "comparison", f"has {_quoted(atom)} flipped", replace(same, guard=guard)
    states = system.model.machines[machine].state_names
    others = [states[(states.index(rule.dest) + step) % len(states)] for step in range(1, len(states))]
    # Back to where it starts, a rule would only loop.
    for dest in [each for each in others if each not in {own.source for own in copies}][:1]:
        yield "redirect", "redirection", f"leads to {dest}", replace(same, dest=dest)


def _edited(model: Model, edits: Mapping[Rule, _Edit | None]) -> Model:
    return _rewritten(model, lambda rule: edits.get(rule, _as_is(rule)), lambda expr: expr)


def _limits(system: System) -> Iterator[Mutant]:
    """Each printed parameter that a rule, or the current of a ramp that a rule tests, depends on."""
    sheet = system.sheet
    # A count is folded into its guard, so only the guard as written shows it.
    by_rule = {
        b.label: leaf_names("param", b.enabled, *(value for _, value in b.writes))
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
            near = frozenset(label for label, names in by_rule.items() if name in names)
            for side, value in beyond_limits(row).items():
                text = f"{name} is {format_value(value, row.unit)}, outside {row.range_text()}"
                yield Mutant(
                    f"{name}/{side}",
                    "limit",
                    text,
                    partial(_fixed, system.model, sheet, name, value),
                    near=near,
                )


def _fixed(model: Model, sheet: Datasheet, name: str, value: Fraction) -> Model:
    """The model takes `value`, while the properties still speak of the datasheet's."""
    fixed = {parameter(name): number(value)}
    formulas = {
        parameter(each): substitute(f.expr, fixed)
        for each, f in sheet.formulas.items()
        if name in leaf_names("param", f.expr)
    }
    return _rewritten(model, _as_is, Substitution(fixed | formulas))


def _as_is(rule: Rule) -> _Edit:
    return _Edit(rule.dest, rule.guard, tuple(rule.actions))


def _rewritten(model: Model, edit: Callable[[Rule], _Edit | None], change: Callable[[Expr], Expr]) -> Model:
    twin = copy.copy(model)
    twin.machines = {name: Machine(name, each.state_names) for name, each in model.machines.items()}
    for name, machine in model.machines.items():
        for rule in machine.rules():
            if new := edit(rule):
                twin.machines[name].rule(
                    rule.name,
                    rule.text,
                    requirement=rule.requirement,
                    source=rule.source,
                    dest=new.dest,
                    when=change(new.guard),
                    do=[Action(each.target, change(each.value)) for each in new.actions],
                    priority=rule.priority,
                )
    twin.definitions = {
        name: replace(each, value=change(each.value)) for name, each in model.definitions.items()
    }
    twin.capacitors = {
        name: replace(
            each, current=change(each.current), floor=change(each.floor), ceiling=change(each.ceiling)
        )
        for name, each in model.capacitors.items()
    }
    return twin


def _quoted(expr: Expr) -> str:
    text = str(expr)
    return f"`{text}`" if len(text) <= _LONGEST_QUOTE else f"`{text[:_LONGEST_QUOTE]}...`"

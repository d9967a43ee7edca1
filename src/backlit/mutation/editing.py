"""Copies of a model with something changed. What is not changed keeps its place and its marks."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

from backlit.datasheet.sheet import Datasheet
from backlit.language.expr import Expr, Substitution, leaf_names, substitute
from backlit.language.machine import Action, Machine, Rule
from backlit.language.model import Capacitor, Definition, Model
from backlit.language.names import parameter
from backlit.language.shorthand import spelled_out

Change = Callable[[Expr], Expr]
Declared = TypeVar("Declared", Definition, Capacitor)


@dataclass(frozen=True)
class Edit:
    """What becomes of a rule."""

    dest: str
    guard: Expr
    actions: tuple[Action, ...]


def as_is(rule: Rule) -> Edit:
    return Edit(rule.dest, rule.guard, tuple(rule.actions))


def expressions(declared: Definition | Capacitor) -> dict[str, Expr]:
    """Those of an output or a capacitor, by the name of their field."""
    values = {each.name: getattr(declared, each.name) for each in fields(declared)}
    return {name: value for name, value in values.items() if isinstance(value, Expr)}


def with_rules(model: Model, edits: Mapping[Rule, Edit | None], change: Change = lambda e: e) -> Model:
    """None drops a rule. `change` is what was done to its expressions, if the marked ones are to follow."""
    twin = copy.copy(model)
    twin.machines = {name: _machine(machine, edits, change) for name, machine in model.machines.items()}
    return twin


def with_actions(model: Model, machine: str, change: Change) -> Model:
    edits = {
        rule: replace(as_is(rule), actions=_changed(rule, change)) for rule in model.machines[machine].rules()
    }
    return with_rules(model, edits, change)


def with_field(model: Model, pin: str, field: str, change: Change) -> Model:
    """One expression of an output or a capacitor."""
    twin = copy.copy(model)
    if pin in model.capacitors:
        twin.capacitors = model.capacitors | {pin: _declared(model.capacitors[pin], change, field)}
    else:
        twin.definitions = model.definitions | {pin: _declared(model.definitions[pin], change, field)}
    return twin


def throughout(model: Model, change: Change) -> Model:
    rules = (rule for machine in model.machines.values() for rule in machine.rules())
    edits = {rule: Edit(rule.dest, change(rule.guard), _changed(rule, change)) for rule in rules}
    twin = with_rules(model, edits, change)
    twin.definitions = {name: _declared(each, change) for name, each in model.definitions.items()}
    twin.capacitors = {name: _declared(each, change) for name, each in model.capacitors.items()}
    return twin


def with_quantity(model: Model, sheet: Datasheet, name: str, value: Expr) -> Model:
    """The model takes `value`, while the properties still speak of the datasheet's."""
    taken = {parameter(name): value}
    formulas = {
        parameter(each): substitute(f.expr, taken)
        for each, f in sheet.formulas.items()
        if name in leaf_names("param", f.expr)
    }
    return throughout(model, Substitution(taken | formulas))


def _changed(rule: Rule, change: Change) -> tuple[Action, ...]:
    return tuple(Action(each.target, change(each.value)) for each in rule.actions)


def _declared(declared: Declared, change: Change, only: str | None = None) -> Declared:
    new: dict[str, Any] = {
        name: change(value) for name, value in expressions(declared).items() if only in (None, name)
    }
    return replace(declared, **new)


def _machine(machine: Machine, edits: Mapping[Rule, Edit | None], change: Change) -> Machine:
    if all(edits.get(rule, as_is(rule)) == as_is(rule) for rule in machine.rules()):
        return machine
    twin, places = Machine(machine.label, machine.state_names), {}
    for rule in machine.rules():
        if new := edits.get(rule, as_is(rule)):
            marked = {spelled_out(each): each for each in (*map(change, rule.marked), *rule.marked)}
            twin.rule(
                rule.name,
                rule.text,
                requirement=rule.requirement,
                source=rule.source,
                dest=new.dest,
                when=marked.get(new.guard, new.guard),
                do=[Action(each.target, marked.get(each.value, each.value)) for each in new.actions],
                priority=rule.priority,
            )
            places[rule.name, rule.source] = rule.place
    for rule in twin.rules():
        rule.place = places[rule.name, rule.source]
    return twin

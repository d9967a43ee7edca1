"""The places in a model that hold a value: comparisons in guards, actions, outputs and capacitors."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from backlit.language.expr import Expr, Substitution, leaf_names, walk
from backlit.language.model import Capacitor, Definition, Model
from backlit.mutation.editing import Change, expressions, throughout, with_actions, with_field
from backlit.mutation.mutant import quoted
from backlit.system.system import BoundRule, System

COMPARISON, ACTIONS, OUTPUT = "comparison", "actions", "output"


@dataclass(frozen=True)
class Site:
    id: str
    text: str
    role: str
    """COMPARISON, ACTIONS, OUTPUT, or the name of a capacitor's field."""
    exprs: tuple[Expr, ...]
    changed: Callable[[Change], Model]
    rules: tuple[BoundRule, ...] = ()
    pin: str = ""

    def rules_with(self, node: Expr) -> list[BoundRule]:
        if self.role != ACTIONS:
            return list(self.rules)
        return [b for b in self.rules if node in walk(*(action.value for action in b.rule.actions))]


def sites(system: System) -> list[Site]:
    return [*_comparisons(system), *_actions(system), *_pins(system)]


def _comparisons(system: System) -> Iterator[Site]:
    """One that several rules share is written once, so it is changed in all of them."""
    readers: dict[Expr, list[BoundRule]] = {}
    for bound in system.rules:
        for atom in (each for each in walk(bound.rule.guard, leaves=["ge"]) if each.op == "ge"):
            readers.setdefault(atom, []).append(bound)
    for atom, rules in readers.items():
        id, changed = f"{rules[0].machine}.{rules[0].rule.name}", partial(_with_atom, system.model, atom)
        yield Site(id, quoted(atom), COMPARISON, (atom,), changed, tuple(rules))


def _with_atom(model: Model, atom: Expr, change: Change) -> Model:
    return throughout(model, Substitution({atom: change(atom)}))


def _actions(system: System) -> Iterator[Site]:
    for name, machine in system.machines.items():
        values = tuple(dict.fromkeys(action.value for b in machine.rules for action in b.rule.actions))
        changed = partial(with_actions, system.model, name)
        yield Site(name, f"the actions of {name}", ACTIONS, values, changed, machine.rules)


def _pins(system: System) -> Iterator[Site]:
    """But for hidden outputs that only properties read, which are no behaviour."""
    model = system.model
    declared: dict[str, Definition | Capacitor] = {**model.definitions, **model.capacitors}
    roots = [expr for each in declared.values() for expr in expressions(each).values()]
    roots += (expr for b in system.rules for expr in (b.rule.guard, *(a.value for a in b.rule.actions)))
    read = leaf_names("pin", *roots)
    for pin, each in declared.items():
        for field, expr in expressions(each).items() if pin in read or pin in system.sheet.probed else ():
            changed = partial(with_field, model, pin, field)
            if isinstance(each, Definition):
                yield Site(pin, pin, OUTPUT, (expr,), changed, pin=pin)
            else:
                text = f"the {field.replace('_', ' ')} of {pin}"
                yield Site(f"{pin}.{field}", text, field, (expr,), changed, pin=pin)

"""The levels that matter on each signal, as the model has them: thresholds, clamps and regulation points."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from backlit.language.expr import ONE, ZERO, Expr, Substitution, leaf_names, walk
from backlit.system.shapes import is_product
from backlit.system.system import System

Kind = Literal["threshold", "clamp", "regulation", "output"]
_DYNAMIC = ("var", "state", "forced", "applied", "resistor")


@dataclass(frozen=True)
class Landmark:
    signal: str
    level: Expr
    """Of parameters, and perhaps of other signals. It is not bound."""
    kind: Kind
    requirement: str = ""


def landmarks(system: System, *, on_inputs: bool = False) -> list[Landmark]:
    """With `on_inputs`, a signal that the model defines gives way to the pins that it is defined by."""
    model, resolve = system.model, _Resolver(system, on_inputs)
    found: list[Landmark] = []
    for bound in system.rules:
        for expr in (bound.rule.guard, *(action.value for action in bound.rule.actions)):
            found += _bends(resolve(expr), bound.rule.requirement)
    for name, definition in model.definitions.items():
        found += _bends(resolve(definition.value), "")
        found += _outputs(name, resolve(definition.value), resolve)
    for name, capacitor in model.capacitors.items():
        current = resolve(capacitor.current)
        for expr in (current, resolve(capacitor.floor), resolve(capacitor.ceiling)):
            # A capacitor that stands for no pin has an arbitrary scale, and so have its clamps.
            found += () if system.sheet.pins[name].hidden else _bends(expr, "")
        found += [
            each
            for end in (capacitor.floor, capacitor.ceiling)
            for each in _outputs(name, resolve(end), resolve)
        ]
        for pin in _pins(current):
            balances = (each for each in _solve(current, ZERO, pin) if not _is_shifted(each, pin, system))
            found += [Landmark(pin.tag, level, "regulation") for level in balances if pin.tag != name]
    unique: dict[tuple[str, Expr, bool], Landmark] = {}
    for each in found:
        if not any(part.op in _DYNAMIC for part in walk(each.level)):
            unique.setdefault((each.signal, each.level, each.kind == "output"), each)
    return list(unique.values())


class _Resolver:
    """Takes the branches that the readings and the board have decided."""

    def __init__(self, system: System, inline: bool) -> None:
        self.system, self._inline = system, inline

    def __call__(self, expr: Expr) -> Expr:
        system = self.system
        known = {
            each: system.bind(each) for each in walk(expr) if each.op in ("reading", "fitted", "variant")
        }
        known |= {each: ZERO for each in walk(expr) if each.op == "param" and self._is_zero(each.tag)}
        for pin in _pins(expr) if self._inline else ():
            if pin.tag in system.model.definitions and pin.tag not in system.sheet.inputs:
                known[pin] = self(system.model.definitions[pin.tag].value)
        return Substitution(known)(expr)

    def _is_zero(self, name: str) -> bool:
        return name in self.system.sheet.parameters and self.system.space.ranges.get(name) == (0, 0)


def _pins(expr: Expr) -> list[Expr]:
    return [each for each in walk(expr) if each.op == "pin" and not each.is_bool]


def _bends(expr: Expr, requirement: str) -> Iterator[Landmark]:
    """Where a comparison changes, and where a signal meets a clamp or its effect sets in."""
    for each in walk(expr):
        if each.op not in ("ge", "min", "max"):
            continue
        for pin in _pins(each):
            sides = [arg for arg in each.args if pin in walk(arg)]
            if len(sides) == 1:
                (other,) = (arg for arg in each.args if arg is not sides[0])
                is_plain = not any(map(is_product, walk(sides[0])))
                if each.op == "ge" or is_plain or other is ZERO:
                    kind: Kind = "threshold" if each.op == "ge" else "clamp"
                    yield from (
                        Landmark(pin.tag, at, kind, requirement) for at in _solve(sides[0], other, pin)
                    )


def _outputs(name: str, value: Expr, resolve: _Resolver) -> Iterator[Landmark]:
    definitions = resolve.system.model.definitions
    if value.op in ("if", "min", "max"):
        for arg in value.args[-2:]:
            yield from _outputs(name, arg, resolve)
    elif value.op == "pin" and value.tag in definitions and value.tag not in resolve.system.sheet.inputs:
        yield from _outputs(name, resolve(definitions[value.tag].value), resolve)
    elif not value.is_bool:
        yield Landmark(name, value, "output")


def _solve(value: Expr, goal: Expr, pin: Expr) -> Iterator[Expr]:
    """The levels of `pin` at which `value` can equal `goal`."""
    if value is pin:
        yield goal
    elif value.op in ("if", "min", "max"):
        for arg in value.args[-2:]:
            yield from _solve(arg, goal, pin)
    elif value.op in ("add", "sub", "mul", "div"):
        left, right = value.args
        match value.op, pin in walk(left), pin in walk(right):
            case "add", True, False:
                yield from _solve(left, goal - right, pin)
            case "add", False, True:
                yield from _solve(right, -left if goal is ZERO else goal - left, pin)
            case "sub", True, False:
                yield from _solve(left, right + goal, pin)
            case "sub", False, True:
                yield from _solve(right, _less(left, goal), pin)
            case "mul", True, False:
                yield from _solve(left, goal / right, pin)
            case "mul", False, True:
                yield from _solve(right, goal / left, pin)
            case "div", True, False:
                yield from _solve(left, goal * right, pin)


def _less(value: Expr, amount: Expr) -> Expr:
    """`value - amount`, without a double negative for a reader to undo."""
    if amount.op == "div" and (top := amount.args[0]).op == "mul" and top.args[0] is -ONE:
        return value + top.args[1] / amount.args[1]
    return value - amount


def _is_shifted(level: Expr, pin: Expr, system: System) -> bool:
    """A balance against another current is a shifted copy of the regulation point, not a further one."""
    currents = (name for name in leaf_names("param", level) if system.sheet.unit_of(name) == "A")
    return system.sheet.unit_of(pin.tag) != "A" and any(currents)

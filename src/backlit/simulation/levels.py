"""The input levels at which something happens."""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from backlit.datasheet.intervals import evaluate
from backlit.datasheet.space import Values
from backlit.language.expr import FALSE, TRUE, Expr, number, substitute, walk
from backlit.system.naming import drive_variable, forced_variable, level_variable
from backlit.system.shapes import is_static, variables
from backlit.system.system import System

Levels = Mapping[str, Fraction | None]


def thresholds(
    system: System, chip: Values, goals: Iterable[Expr] = (), others: Iterable[Levels] = ()
) -> dict[str, list[Fraction]]:
    """For each input, the levels that the rules or `goals` compare it with.

    Where one input is measured from another, that one is at each of `others`, or else at its default.
    """
    roots = [*(machine.enabled for machine in system.machines.values()), *goals]
    observers = system.observers.by_variable
    roots += [
        operand for each in system.cone(roots) if each in observers for operand in observers[each].operands
    ]
    roots += [ramp.limited for ramp in system.ramps]
    return thresholds_in(system, roots, chip, others)


def thresholds_in(
    system: System, roots: Iterable[Expr], chip: Values, others: Iterable[Levels] = ()
) -> dict[str, list[Fraction]]:
    """As `thresholds`, of the comparisons in `roots` alone."""
    comparisons = [each for each in walk(*roots) if each.op == "ge"]
    relative = [each for each in comparisons if _is_straight(each, system)]
    settings = [system.sheet.defaults | dict(levels) for levels in others] or [system.sheet.defaults]
    found = {}
    for name in system.sheet.inputs:
        own = {drive_variable(name), level_variable(name)}
        levels: set[Fraction] = set()
        for each in (each for each in comparisons if variables(each) & own):
            if each in relative:
                levels.update(*(_balance(each, name, setting, chip) for setting in settings))
            else:
                levels.update(evaluate(side, chip) for side in _constants(each))
        found[name] = sorted(levels)
    return found


def _is_straight(comparison: Expr, system: System) -> bool:
    """It compares a sum of inputs and constants."""
    corners = (
        each for each in walk(*comparison.args) if each.op in ("min", "max", "ge") and not is_static(each)
    )
    return variables(comparison) <= set(system.inputs) and next(corners, None) is None


def _balance(comparison: Expr, pin: str, setting: Levels, chip: Values) -> Iterator[Fraction]:
    """The level of `pin` that makes the two sides equal."""

    def gap(level: int) -> Fraction:
        values = {}
        for name, value in {**setting, pin: Fraction(level)}.items():
            values[drive_variable(name)] = number(value or 0)
            values[forced_variable(name)] = FALSE if value is None else TRUE
        found: Fraction = evaluate(substitute(comparison.args[0] - comparison.args[1], values), chip)
        return found

    at_zero = gap(0)
    if slope := gap(1) - at_zero:
        yield -at_zero / slope


def _constants(expr: Expr) -> Iterator[Expr]:
    for arg in expr.args:
        if arg.is_bool or expr.op == "if":
            continue
        yield from [arg] if is_static(arg) else _constants(arg)

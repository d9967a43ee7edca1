"""The input levels at which something happens."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from backlit.datasheet.intervals import evaluate
from backlit.datasheet.space import Values
from backlit.language.expr import Expr, variable, walk
from backlit.system.binder import drive_variable
from backlit.system.shapes import is_static, variables
from backlit.system.system import System


def thresholds(system: System, chip: Values, goals: Iterable[Expr] = ()) -> dict[str, list[Fraction]]:
    """For each input, the constants that the rules or `goals` compare it with."""
    roots = [*(machine.enabled for machine in system.machines.values()), *goals]
    observers = system.observers.by_variable
    roots += [
        operand for each in system.cone(roots) if each in observers for operand in observers[each].operands
    ]
    comparisons = [each for each in walk(*roots) if each.op == "ge"]
    found = {}
    for name in system.sheet.inputs:
        own = {drive_variable(name), variable(name)}
        sides = {side for each in comparisons if variables(each) & own for side in _constants(each)}
        found[name] = sorted({evaluate(side, chip) for side in sides})
    return found


def _constants(expr: Expr) -> Iterator[Expr]:
    for arg in expr.args:
        if arg.is_bool or expr.op == "if":
            continue
        yield from [arg] if is_static(arg) else _constants(arg)

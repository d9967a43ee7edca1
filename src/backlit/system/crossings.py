"""The comparisons that time alone can change, which is where a time step must end."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cache

from backlit.language.expr import FALSE, NOW, TRUE, Expr, walk
from backlit.system.shapes import variables

TICK = Fraction(1, 10**15)
"""Seconds. Every event falls on a whole number of these."""

RATE_GRID = Fraction(1, 10**9)
"""Volts per second. The simulator floors every rate to a multiple of this."""

OVERSHOOT = Fraction(1, 10**6)
"""Volts. A ramp is seen to cross a level at the first tick past it, so by no more than this."""


def watched(roots: Iterable[Expr], moving: frozenset[Expr]) -> dict[Expr, Expr]:
    """Each comparison of a moving value under `roots`, with the condition under which it can matter.

    An operand of `and` matters only while those before it are true, and of `or` while they are false.
    """
    matters = dict.fromkeys(roots, TRUE)
    comparisons = {}
    for current in reversed(list(walk(*matters))):
        if current not in matters or not variables(current) & moving:
            continue
        context = matters[current]
        if current.op == "ge":
            comparisons[current] = context
        for arg in current.args:
            matters[arg] = matters.get(arg, FALSE) | context
            if current.op in ("and", "or"):
                context &= arg if current.op == "and" else ~arg
    return comparisons


def overshoot(comparison: Expr, moving: frozenset[Expr]) -> Fraction:
    """How far past its crossing a comparison can be at the next tick. One of times alone is not in volts."""
    steepest = _steepest(comparison.args[0] - comparison.args[1], moving)
    return OVERSHOOT if steepest is None else steepest * TICK


def _steepest(value: Expr, moving: frozenset[Expr]) -> Fraction | None:
    """The most that it moves in a second, if it follows the clock alone."""
    if value is NOW or not variables(value) & moving:
        return Fraction(value is NOW)
    rates = [rate for arg in value.args[-2:] if (rate := _steepest(arg, moving)) is not None]
    match value.op, rates:
        case "add" | "sub", [first, second]:
            return first + second
        case "if" | "min" | "max", [first, second]:
            return max(first, second)
        case "mul", [_, rate] if value.args[0].op == "const":
            return abs(Fraction(value.args[0].tag)) * rate
    return None


@cache
def time_slope(expr: Expr) -> Fraction | None:
    """How fast `expr` (or a comparison's left side less its right) grows with the clock, if steadily."""
    if expr is NOW or NOW not in variables(expr):
        return Fraction(expr is NOW)
    slopes = [slope for slope in map(time_slope, expr.args) if slope is not None]
    match expr.op, slopes:
        case "add", [first, second]:
            return first + second
        case "sub" | "ge", [first, second]:
            return first - second
        case "mul", [_, slope] if expr.args[0].op == "const":
            return Fraction(expr.args[0].tag * slope)
    return None

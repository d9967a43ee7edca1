"""Exact values and guaranteed bounds of numeric expressions."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from backlit.errors import BacklitError
from backlit.language.expr import Expr, walk

End = Fraction | float
"""An end of an interval: a float only where it is infinite."""
Interval = tuple[End, End]
UNBOUNDED: Interval = (-math.inf, math.inf)

_CUTS = [Fraction(n, 16) for n in (0, 1, 3, 7, 16)]
_FLOAT_ERROR = Fraction(1, 10**12)

OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "ln": lambda value: Fraction(math.log(value)),
    "exp": lambda value: Fraction(math.exp(value)),
    "numerator": lambda value: Fraction(value.numerator),
    "denominator": lambda value: Fraction(value.denominator),
    "age": lambda level, asymptote, seconds: -seconds * Fraction(math.log(abs(asymptote - level) or 1)),
    "min": min,
    "max": max,
    "ge": operator.ge,
    "not": operator.not_,
    "and": lambda *args: all(args),
    "or": lambda *args: any(args),
    "if": lambda test, then, otherwise: then if test else otherwise,
}


def evaluate(expr: Expr, parameters: Mapping[str, Fraction], grid: Fraction | None = None) -> Any:
    """The exact value of an expression that has no signals in it.

    Opaque parts are floored to `grid`, except for a comparison, which is always exact.
    """
    return evaluate_all([expr], parameters, grid)[expr]


def evaluate_all(
    exprs: Sequence[Expr], parameters: Mapping[str, Fraction], grid: Fraction | None = None
) -> dict[Expr, Any]:
    values: dict[Expr, Any] = {}
    for each in walk(*exprs):
        if each.op in ("const", "param"):
            values[each] = each.tag if each.op == "const" else parameters[each.tag]
        elif each.op == "opaque":
            values[each] = values[each.args[0]] // grid * grid if grid else values[each.args[0]]
        elif each.op == "ge" and grid:
            values[each] = evaluate(each, parameters)
        elif each.op == "div" and not values[each.args[1]]:
            raise BacklitError(f"{each.args[1]} is 0, but the model divides by it; give it another value")
        elif each.op == "ln" and values[each.args[0]] <= 0:
            raise BacklitError(f"{each.args[0]} must be above 0, as the model takes its logarithm")
        else:
            values[each] = OPERATIONS[each.op](*(values[arg] for arg in each.args))
    return values


def bounds(expr: Expr, ranges: Mapping[str, Interval]) -> Interval:
    """An interval that holds every value of `expr`. Signals may have any value."""
    wide = _repeated_and_wide(expr, ranges)
    if wide is None:
        return _plain_bounds(expr, ranges)
    low, high = ranges[wide]
    cuts = [low + (high - low) * share for share in _CUTS]
    pieces = [_plain_bounds(expr, {**ranges, wide: piece}) for piece in pairwise(cuts)]
    return min(low for low, _ in pieces), max(high for _, high in pieces)


def _repeated_and_wide(expr: Expr, ranges: Mapping[str, Interval]) -> str | None:
    """A value that stands on both sides of a product, where interval arithmetic would count it twice."""
    for each in walk(expr):
        if each.op in ("mul", "div"):
            left, right = ({leaf.tag for leaf in walk(arg) if leaf.op == "param"} for arg in each.args)
            for name in sorted(left & right):
                if 0 < 2 * ranges[name][0] < ranges[name][1] < math.inf:
                    return str(name)
    return None


def _plain_bounds(expr: Expr, ranges: Mapping[str, Interval]) -> Interval:
    found: dict[Expr, Interval] = {}
    for each in walk(expr):
        found[each] = _bound(each, [found[arg] for arg in each.args], ranges)
    return found[expr]


def _bound(expr: Expr, args: list[Interval], ranges: Mapping[str, Interval]) -> Interval:
    match expr.op, args:
        case "const", _:
            return expr.tag, expr.tag
        case "param", _:
            return ranges[expr.tag]
        case "add" | "min" | "max", [(a, b), (c, d)]:
            return OPERATIONS[expr.op](a, c), OPERATIONS[expr.op](b, d)
        case "sub", [(a, b), (c, d)]:
            return a - d, b - c
        case "mul", [first, second]:
            return product(first, second)
        case "div", [first, (c, d)] if c > 0 or d < 0:
            return product(first, (_inverse(d), _inverse(c)))
        case "if", [_, (a, b), (c, d)]:
            return min(a, c), max(b, d)
        case "ln", [(a, b)] if a > 0:
            return _widened(math.log(a), math.log(b))
        case "exp", [(a, b)] if b < 700:
            return _widened(math.exp(a), math.exp(b))
        case "opaque", [only]:
            return only
    return UNBOUNDED


def _widened(low: float, high: float) -> Interval:
    """Far enough to hold the true values, whatever the floats' rounding."""
    return (
        Fraction(low) - _FLOAT_ERROR * (1 + abs(Fraction(low))),
        high if math.isinf(high) else Fraction(high) + _FLOAT_ERROR * (1 + abs(Fraction(high))),
    )


def product(first: Interval, second: Interval) -> Interval:
    corners = [a * b if a and b else Fraction() for a in first for b in second]
    return min(corners), max(corners)


def _inverse(end: End) -> End:
    return Fraction() if math.isinf(end) else 1 / end


def round_digits(value: Fraction, digits: int, direction: Callable[[Fraction], int] = round) -> Fraction:
    """`value` with so many significant digits; `direction` may be `math.floor` or `math.ceil`."""
    if not value:
        return value
    quantum = Fraction(10) ** (math.floor(math.log10(abs(value))) - digits + 1)
    return direction(value / quantum) * quantum


def outward(interval: Interval, grid: Fraction, digits: int = 7) -> Interval:
    """Short decimals around `interval` that are also multiples of `grid`."""
    low, high = interval
    if isinstance(low, Fraction):
        low = math.floor(round_digits(low, digits, math.floor) / grid) * grid
    if isinstance(high, Fraction):
        high = math.ceil(round_digits(high, digits, math.ceil) / grid) * grid
    return low, high

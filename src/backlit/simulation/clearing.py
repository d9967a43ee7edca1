"""Rewrites comparisons so that the simulator's integers decide them without rounding."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from backlit.language.expr import NOW, ONE, ZERO, Expr, maximum, node, number, rebuild
from backlit.system.naming import is_drive
from backlit.system.shapes import UNROUNDED, is_static

SCALE = 10**24
"""A slot holds a number in units of one over this."""

_LAST_PLACE = Fraction(1, SCALE)


@dataclass(frozen=True)
class _Ratio:
    """`top` over `bottom`. That is a positive whole number, as is every factor of a signal in `top`."""

    top: Expr
    bottom: Expr = ONE
    error: Expr = ZERO
    """The last places by which `top` may be out, as ramps and registers are stored rounded."""


@cache
def gap_of(comparison: Expr) -> Expr:
    """A value that is at least 0 just when `comparison` holds, and that is exactly linear in the signals."""
    left, right = _sides(comparison)
    return left - right


def ratio_of(value: Expr) -> tuple[Expr, Expr]:
    """`value` as one that is exactly linear in the signals, over a constant."""
    return _ratio(value).top, _ratio(value).bottom


@cache
def cleared(expr: Expr) -> Expr:
    """`expr` with the denominators of each of its comparisons cleared."""
    if not expr.args or expr.op == "previous" or is_static(expr):
        return expr
    operands = _sides(expr) if expr.op == "ge" else expr.args
    return node(expr.op, tuple(map(cleared, operands)), expr.tag, expr.is_bool)


def _sides(comparison: Expr) -> tuple[Expr, Expr]:
    left, right = _alike(*map(_ratio, comparison.args))
    if left.bottom is ONE and all(each.error in (ZERO, ONE) for each in (left, right)):
        return comparison.args[0], comparison.args[1]
    # A ramp that rests on a third of VDD is at that level, not just under it.
    return left.top + (left.error + right.error) * _LAST_PLACE, right.top


@cache
def _ratio(value: Expr) -> _Ratio:
    match value.op, value.args:
        case "const", _:
            return _Ratio(value) if SCALE % value.tag.denominator == 0 else _scaled(_Ratio(ONE), value)
        case "opaque", (inner,) if value.tag == UNROUNDED:
            return _ratio(inner)
        case "mul", (factor, operand) if is_static(value):
            if factor.op != "const":
                return _Ratio(value)
            own = _ratio(operand)
            is_decimal = own.bottom is ONE and SCALE % factor.tag.denominator == 0
            return _Ratio(value) if is_decimal else _scaled(own, factor)
        case "mul", (factor, operand) if is_static(factor):
            return _scaled(_ratio(operand), factor)
        case "mul", (operand, factor) if is_static(factor):
            return _scaled(_ratio(operand), factor)
        case "div", (operand, divisor) if is_static(divisor) and not is_static(operand):
            return _scaled(_ratio(operand), 1 / divisor)
        case "add" | "sub" | "min" | "max" | "if", (*test, one, other):
            first, second = _alike(_ratio(one), _ratio(other))
            adds = value.op in ("add", "sub")
            error = first.error + second.error if adds else maximum(first.error, second.error)
            return _Ratio(rebuild(value, (*test, first.top, second.top)), first.bottom, error)
    is_exact = is_static(value) or value is NOW or is_drive(value)
    return _Ratio(value, ONE, ZERO if is_exact else ONE)


def _scaled(ratio: _Ratio, factor: Expr) -> _Ratio:
    if factor.op == "const":
        above, below = number(factor.tag.numerator), number(factor.tag.denominator)
    else:
        above, below = node("numerator", (factor,)), node("denominator", (factor,))
    return _Ratio(above * ratio.top, below * ratio.bottom, abs(above) * ratio.error)


def _alike(first: _Ratio, second: _Ratio) -> tuple[_Ratio, _Ratio]:
    """The two over one denominator."""
    if first.bottom is second.bottom:
        return first, second
    both_plain = first.bottom.op == second.bottom.op == "const"
    shared = math.gcd(int(first.bottom.tag), int(second.bottom.tag)) if both_plain else 1
    one, other = second.bottom / shared, first.bottom / shared
    bottom = first.bottom * one
    return (
        _Ratio(one * first.top, bottom, one * first.error),
        _Ratio(other * second.top, bottom, other * second.error),
    )

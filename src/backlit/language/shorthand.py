"""Operators and terms that stand for a longer expression, and that a property is printed with."""

from fractions import Fraction

from backlit.language.expr import (
    Expr,
    Operand,
    condition,
    leaf_names,
    maximum,
    minimum,
    node,
    number,
    rebuild,
    walk,
)

TOLERANCE = Fraction(1, 10**4)
"""The share by which `about` lets two values differ. It covers the simulator's rounding of rates."""

LEAST_DIFFERENCE = Fraction(1, 10**12)
"""What `about` allows besides, so that rounding cannot matter near zero either."""


def spelled(name: str, meaning: Expr, *operands: Operand) -> Expr:
    """`meaning`, to be printed as `name(operands)`, or without operands as `name`."""
    shown = (each if isinstance(each, Expr) else number(each) for each in operands)
    return node("spelled", (meaning, *shown), name, meaning.is_bool)


def spelled_out(expr: Expr) -> Expr:
    """`expr` with each shorthand replaced by its meaning, and without the marks of `assuming`."""
    done: dict[Expr, Expr] = {}
    for each in walk(expr):
        args = [done[arg] for arg in each.args]
        done[each] = args[0] if each.op in ("spelled", "assuming") else rebuild(each, args) if args else each
    return done[expr]


def assumed_in(*exprs: Expr) -> tuple[str, ...]:
    """The assumptions that parts of these are marked with."""
    return tuple(dict.fromkeys(leaf_names("assuming", *exprs)))


def iff(first: Expr, second: Expr) -> Expr:
    """Both are true, or neither is."""
    return spelled("iff", condition(first).equals(second), first, second)


def about(value: Operand, expected: Operand) -> Expr:
    """`value` is `expected`, to 0.01 % either way."""
    ends = [share * number(expected) for share in (1 - TOLERANCE, 1 + TOLERANCE)]
    low, high = minimum(*ends) - LEAST_DIFFERENCE, maximum(*ends) + LEAST_DIFFERENCE
    return spelled("about", (number(value) >= low) & (number(value) <= high), value, expected)

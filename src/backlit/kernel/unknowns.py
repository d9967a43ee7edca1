"""The values that a proof does not compute: variables, parameters, products and ramp travel."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from backlit.datasheet.intervals import End, Interval, bounds, outward
from backlit.datasheet.space import Space
from backlit.language.expr import (
    ONE,
    TRUE,
    ZERO,
    Expr,
    Substitution,
    all_of,
    choose,
    implies,
    ln,
    node,
    rebuild,
    variable,
    walk,
)
from backlit.system.shapes import is_linear, is_product, is_static, variables

UNKNOWN_OPS = frozenset({"var", "param", "opaque", "travel", "truncate", "mean", "age"})
"""The leaves of a solver's formula."""

_FINEST = Fraction(1, 10**90)


def unknowns(*roots: Expr, seen: set[Expr] | None = None) -> list[Expr]:
    """The leaves under `roots`, and under the arguments that their facts mention, less those `seen`."""
    seen = set() if seen is None else seen
    leaves = []
    pending = list(reversed(roots))
    while pending:
        if (current := pending.pop()) not in seen:
            seen.add(current)
            if current.op in UNKNOWN_OPS:
                leaves.append(current)
            if current.op != "opaque":
                pending += reversed(current.args[::2] if current.op == "travel" else current.args)
    return leaves


def travel(rate: Expr, seconds: Expr, space: Space, gain: Expr = ONE) -> Expr:
    """How far a ramp moves in `seconds` at `gain` times `rate`, as a linear term."""

    def part(operand: Expr, factor: Expr = gain) -> Expr:
        return travel(operand, seconds, space, factor)

    match rate.op, rate.args:
        case _ if rate is ZERO:
            return ZERO
        case _ if is_static(rate):
            return node("travel", (ONE, rate * gain, seconds))
        case "if", (test, then, otherwise):
            return choose(test, part(then), part(otherwise))
        case _ if _is_a_level(rate, gain):
            return node("travel", (rate, gain, seconds))
        case "add" | "sub", operands:
            return rebuild(rate, map(part, operands))
        case "min" | "max", operands if bounds(gain, space.ranges)[0] >= 0:
            return rebuild(rate, map(part, operands))
        case "mul", (factor, operand) if is_static(factor):
            return part(operand, gain * factor)
        case "mul", (operand, factor) if is_static(factor):
            return part(operand, gain * factor)
        case "div", (operand, divisor) if is_static(divisor):
            return part(operand, gain / divisor)
    return node("travel", (node("opaque", (rate,)), gain, seconds))


def _is_a_level(rate: Expr, gain: Expr) -> bool:
    """It is best bounded as a whole, and holds no plain number that is a capacitance or a resistance."""
    if not is_linear(rate) or rate.op in ("min", "max"):
        return False
    if gain.op == "const" and (rate.op == "mul" or all(each.is_bool for each in variables(rate))):
        return False
    scaled = (each for each in (rate, *rate.args) if each.op == "mul")
    return not any(each.op == "mean" for each in unknowns(*scaled))


def between(value: Expr, low: End, high: End, scale: Expr = ONE) -> Expr:
    return all_of(
        value >= low * scale if math.isfinite(low) else TRUE,
        value <= high * scale if math.isfinite(high) else TRUE,
    )


def rounded(interval: Interval) -> Interval:
    """Short decimals around it, unless it is one number."""
    return interval if interval[0] == interval[1] else outward(interval, _FINEST)


@cache
def arguments(choice: Expr) -> Sequence[Expr]:
    """The linear terms that an unknown is a function of."""
    if choice.op != "opaque":
        return list(dict.fromkeys(arg for arg in choice.args if not is_static(arg)))
    nonlinear: dict[Expr, None] = {}
    for each in walk(*choice.args, leaves=UNKNOWN_OPS):
        if each.op not in UNKNOWN_OPS and (is_product(each) or not nonlinear.keys().isdisjoint(each.args)):
            nonlinear[each] = None
    terms = (
        [arg for each in nonlinear for arg in each.args if arg not in nonlinear] if nonlinear else choice.args
    )
    return list(dict.fromkeys(each for each in terms if not is_static(each)))


@cache
def shape_of(choice: Expr) -> Expr:
    """That function, with blanks for its arguments."""
    blanks = {term: variable(f"blank#{n}", term.is_bool) for n, term in enumerate(arguments(choice))}
    return node(choice.op, tuple(map(Substitution(blanks), choice.args)))


def congruence(first: Expr, second: Expr) -> Expr:
    """Of two unknowns with one shape."""
    pairs = zip(arguments(first), arguments(second), strict=True)
    return implies(all_of(*(a.equals(b) for a, b in pairs if a is not b)), first.equals(second))


def meaning_of(leaf: Expr) -> Expr:
    """An unknown that only proofs have, as arithmetic. Any other is itself."""
    if leaf.op == "travel":
        level, gain, seconds = leaf.args
        return level * gain * seconds
    if leaf.op == "age":
        level, asymptote, seconds = leaf.args
        return -seconds * ln(abs(asymptote - level))
    return leaf

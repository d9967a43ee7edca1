"""Rewrites a comparison into ones that are linear in the signals, and that each cross once."""

from collections.abc import Mapping

from backlit.datasheet.intervals import Interval, bounds
from backlit.language.expr import FALSE, TRUE, ZERO, Expr, all_of, any_of, choose, rebuild, walk
from backlit.system.shapes import is_product, is_static

Ranges = Mapping[str, Interval]


def compare(left: Expr, right: Expr, ranges: Ranges) -> Expr:
    """`left >= right`, operand by operand for a min or max, so that each crossing is an event of its own."""
    if left.op in ("min", "max") and not is_static(left):
        return (all_of if left.op == "min" else any_of)(*(compare(arg, right, ranges) for arg in left.args))
    if right.op in ("min", "max") and not is_static(right):
        return (any_of if right.op == "min" else all_of)(*(compare(left, arg, ranges) for arg in right.args))
    if _scales_a_signal(left) and is_static(right):
        return _isolate(left, right, ranges, at_least=True)
    if _scales_a_signal(right) and is_static(left):
        return _isolate(right, left, ranges, at_least=False)
    return left >= right


def decided(expr: Expr, ranges: Ranges) -> Expr:
    """A static `expr`, less the comparisons that come out the same on every chip and board."""
    done: dict[Expr, Expr] = {}
    for each in walk(expr):
        done[each] = simpler = rebuild(each, [done[arg] for arg in each.args]) if each.args else each
        if simpler.op == "ge":
            low, high = bounds(simpler.args[0] - simpler.args[1], ranges)
            done[each] = TRUE if low >= 0 else FALSE if high < 0 else simpler
    return done[expr]


def _scales_a_signal(expr: Expr) -> bool:
    return any(is_product(each) and not is_static(each) for each in walk(expr))


def _isolate(value: Expr, limit: Expr, ranges: Ranges, *, at_least: bool) -> Expr:
    """Undo the outermost operation of `value` on `limit` instead, where a constant operand allows it."""

    def inner(operand: Expr, new_limit: Expr, flipped: bool = False) -> Expr:
        return compare(*((operand, new_limit) if at_least != flipped else (new_limit, operand)), ranges)

    match value.op, value.args:
        case "if", (test, then, otherwise):
            return choose(test, inner(then, limit), inner(otherwise, limit))
        case "add" | "sub", (operand, constant) if is_static(constant):
            return inner(operand, limit - constant if value.op == "add" else limit + constant)
        case "add", (constant, operand) if is_static(constant):
            return inner(operand, limit - constant)
        case "sub", (constant, operand) if is_static(constant):
            return inner(operand, constant - limit, flipped=True)
        case "div", (operand, constant) if _sign(constant, ranges):
            return inner(operand, limit * constant, flipped=_sign(constant, ranges) == -1)
        case "mul", factors if any(map(is_static, factors)):
            constant, operand = factors if is_static(factors[0]) else reversed(factors)
            if (sign := _sign(constant, ranges)) is not None:
                return inner(operand, limit / constant, flipped=sign == -1) if sign else inner(ZERO, limit)
    return value >= limit if at_least else limit >= value


def _sign(constant: Expr, ranges: Ranges) -> int | None:
    """None unless it is the same on every chip and board."""
    if not is_static(constant) or any(e.op == "param" and e.tag not in ranges for e in walk(constant)):
        return None
    low, high = bounds(constant, ranges)
    return 1 if low > 0 else -1 if high < 0 else 0 if low == high else None

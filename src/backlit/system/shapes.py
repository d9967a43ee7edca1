"""What kind of expression this is: constant over a run, linear, or neither."""

from functools import cache

from backlit.errors import ModelError
from backlit.language.expr import Expr, choose, node, rebuild, walk

UNROUNDED = "unrounded"


@cache
def variables(expr: Expr) -> frozenset[Expr]:
    if expr.op == "var":
        return frozenset([expr])
    return frozenset().union(*map(variables, expr.args))


def is_static(expr: Expr) -> bool:
    """It depends on the chip and the board alone."""
    return not variables(expr)


def is_product(expr: Expr) -> bool:
    return expr.op in ("div", "ln", "exp") or (expr.op == "mul" and expr.args[0].op != "const")


@cache
def is_linear(expr: Expr) -> bool:
    """Piecewise linear: no product or quotient of two unknowns."""
    return not is_product(expr) and all(map(is_linear, expr.args))


@cache
def is_proportional(expr: Expr) -> bool:
    """Piecewise linear on any one chip and board: a signal is at most scaled by parameters."""
    if expr.is_bool or is_static(expr):
        return True
    scaled = {"mul": any(map(is_static, expr.args)), "div": all(map(is_static, expr.args[1:]))}
    return scaled.get(expr.op, not is_product(expr)) and all(map(is_proportional, expr.args))


def require_linear(*roots: Expr) -> None:
    """Of every comparison under `roots`, so that it changes at a time that can be worked out."""
    if not all(is_proportional(side) for each in walk(*roots) if each.op == "ge" for side in each.args):
        raise ModelError("in a comparison, a signal may be scaled only by numbers and parameters")


@cache
def linearise(expr: Expr, compared: bool = False) -> Expr:
    """`expr` with each outermost product marked `opaque`, which makes it one unknown of a proof.

    The simulator rounds such a value to whole ticks, as it may set a timer. It leaves `UNROUNDED` one that
    moves within a comparison.
    """
    if expr.op == "opaque":
        return expr if is_static(expr) or not compared else node("opaque", expr.args, UNROUNDED)
    if not is_product(expr):
        return rebuild(expr, (linearise(arg, expr.op == "ge" or compared) for arg in expr.args))
    left, right = expr.args[0], expr.args[-1]
    if left.op == "if" and is_static(right) and not is_static(left):
        test, *cases = left.args
        then, otherwise = (rebuild(expr, (case, right)) for case in cases)
        return linearise(choose(test, then, otherwise), compared)
    return linearise(node("opaque", (expr,)), compared)

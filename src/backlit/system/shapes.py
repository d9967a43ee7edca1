"""What kind of expression this is: constant over a run, linear, or neither."""

from functools import cache

from backlit.language.expr import Expr, choose, node, rebuild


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
def linearise(expr: Expr) -> Expr:
    """`expr` with each outermost product marked `opaque`: proofs know only its bounds."""
    if expr.op == "opaque":
        return expr
    if not is_product(expr):
        return rebuild(expr, map(linearise, expr.args))
    left, right = expr.args[0], expr.args[-1]
    if left.op == "if" and is_static(right) and not is_static(left):
        test, *cases = left.args
        then, otherwise = (rebuild(expr, (case, right)) for case in cases)
        return linearise(choose(test, then, otherwise))
    return node("opaque", (expr,))

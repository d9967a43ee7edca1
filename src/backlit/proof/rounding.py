"""Keeps the simulator's rounding from refuting a claim that is true."""

from fractions import Fraction
from functools import cache, lru_cache

from backlit.kernel.unknowns import UNKNOWN_OPS
from backlit.language.expr import Expr, choose, rebuild, walk
from backlit.system.shapes import is_static
from backlit.system.system import System

_MARGIN = Fraction(1, 10**14)
"""Ten times what the simulator rounds a product by."""


def clearly(system: System, condition: Expr) -> Expr:
    """`condition`, by more than the rounding of any product that the model does not compute itself.

    The model's own products are rounded alike in its rules and in `condition`, so they need no margin.
    """
    own = _products_of(system)

    @cache
    def firm(expr: Expr, true: bool) -> Expr:
        match expr.op, expr.args:
            case "not", (operand,):
                return ~firm(operand, not true)
            case "and" | "or", operands:
                return rebuild(expr, (firm(each, true) for each in operands))
            case "if", (test, then, otherwise):
                return choose(test, firm(then, true), firm(otherwise, true))
            case "ge", (left, right) if not is_static(expr) and _products_in(expr) - own:
                return left >= right + (_MARGIN if true else -_MARGIN)
        return expr

    return firm(condition, True)


def _products_in(*exprs: Expr) -> set[Expr]:
    return {each for each in walk(*exprs, leaves=UNKNOWN_OPS) if each.op == "opaque"}


@lru_cache(maxsize=16)
def _products_of(system: System) -> set[Expr]:
    rules = (each for bound in system.rules for each in (bound.enabled, *(v for _, v in bound.writes)))
    return _products_in(*rules, *(ramp.limited for ramp in system.ramps), *system.signals.values())

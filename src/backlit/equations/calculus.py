"""The operations that derivations are built from. `t` is time, and `v` a capacitor's voltage."""

from collections.abc import Callable
from functools import cache

import sympy
from sympy.simplify.fu import TR8

from backlit.errors import ModelError

TIME = sympy.Symbol("t", real=True)
VOLTAGE = sympy.Symbol("v", real=True)
BUILT_IN = {"t": TIME, "v": VOLTAGE, "j": sympy.I}


@cache
def integral(waveform: sympy.Expr, start: sympy.Expr, end: sympy.Expr) -> sympy.Expr:
    # As a sum of sinusoids, a product of them integrates a hundred times faster.
    terms = sympy.Add.make_args(sympy.expand(TR8(sympy.expand(waveform))))
    split = (term.as_independent(TIME, as_Add=False) for term in terms)
    primitive = sympy.Add(*(factor * sympy.integrate(shape, TIME) for factor, shape in split))
    return sympy.expand(primitive.subs(TIME, end) - primitive.subs(TIME, start))


def mean(waveform: sympy.Expr, period: sympy.Expr) -> sympy.Expr:
    return integral(waveform, sympy.S.Zero, period) / period


def rms(waveform: sympy.Expr, period: sympy.Expr) -> sympy.Expr:
    return sympy.sqrt(sympy.factor(mean(waveform**2, period)))


@cache
def charge_time(
    capacitance: sympy.Expr, current: sympy.Expr, start: sympy.Expr, end: sympy.Expr
) -> sympy.Expr:
    """Solves i = C dv/dt, by separating the variables, for the time from one voltage to another."""
    primitive = sympy.integrate(capacitance / sympy.factor(current), VOLTAGE)
    factor, shape = primitive.as_independent(VOLTAGE, as_Add=False)
    if isinstance(shape, sympy.log):
        # Either logarithm alone may be of a negative number; their ratio is not.
        inner = shape.args[0]
        return factor * sympy.log(inner.subs(VOLTAGE, end) / inner.subs(VOLTAGE, start))
    return primitive.subs(VOLTAGE, end) - primitive.subs(VOLTAGE, start)


def peak(expr: sympy.Expr, over: sympy.Symbol) -> sympy.Expr:
    """The value of `expr` at its one stationary point."""
    points = sympy.solve(sympy.diff(expr, over), over)
    if len(points) != 1:
        raise ModelError(f"{expr} has {len(points)} stationary points in {over}, not one")
    return sympy.factor(expr.subs(over, points[0]))


OPERATIONS: dict[str, Callable[..., sympy.Expr]] = {
    "mean": mean,
    "rms": rms,
    "charge_time": charge_time,
    "peak": peak,
    "slope": lambda waveform: sympy.diff(waveform, TIME),
    "im": sympy.im,
}

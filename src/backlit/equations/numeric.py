"""Evaluates sympy expressions in floating point, and finds their real roots."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import pairwise

import sympy

Point = Mapping[str, float]
Curve = Callable[[float], float]

_DECADES = 18
_STEPS_PER_DECADE = 8
_MAGNITUDES = [
    10 ** (step / _STEPS_PER_DECADE)
    for step in range(-_DECADES * _STEPS_PER_DECADE, _DECADES * _STEPS_PER_DECADE + 1)
]
_GRID = [*(-each for each in reversed(_MAGNITUDES)), 0.0, *_MAGNITUDES]
_HALVINGS = 64
_ROUNDING = 1e-9


def names_in(expr: sympy.Expr) -> list[str]:
    return sorted(symbol.name for symbol in expr.free_symbols)


@cache
def compiled(expr: sympy.Expr) -> Callable[[Point], float]:
    """`expr` as a function of named values. It gives NaN where `expr` has no real value."""
    symbols = sorted(expr.free_symbols, key=str)
    names = [symbol.name for symbol in symbols]
    function = sympy.lambdify(symbols, expr, [{"max": max, "min": min}, "math"], docstring_limit=0)

    def at(point: Point) -> float:
        arguments = [point[name] for name in names]
        try:
            value = float(function(*arguments))
        except (ArithmeticError, ValueError, TypeError):
            return math.nan
        return value if math.isfinite(value) else math.nan

    return at


def evaluate(expr: sympy.Expr, point: Point) -> float:
    return compiled(expr)(point)


@cache
def _cleared(difference: sympy.Expr) -> sympy.Expr:
    """Without denominators, so that no pole hides a root beside it."""
    return difference.as_numer_denom()[0]


def roots(left: sympy.Expr, right: sympy.Expr, unknown: str, point: Point) -> list[float]:
    """The values of `unknown`, from -1e18 to 1e18, that make the two sides equal; the lowest first."""
    if left.is_Symbol and left.name == unknown and unknown not in names_in(right):
        value = evaluate(right, point)
        return [] if math.isnan(value) else [value]
    trial = dict(point)

    def along(expr: sympy.Expr) -> Curve:
        function = compiled(expr)

        def curve(x: float) -> float:
            trial[unknown] = x
            return function(trial)

        return curve

    first, second = along(left), along(right)

    def balances(x: float) -> bool:
        gap = abs(first(x) - second(x))
        nearby = abs(first(x * 1.01) - second(x * 1.01))
        # Where both sides are zero, only the way that the gap grows tells a root from a pole.
        return gap <= _ROUNDING * max(abs(first(x)), abs(second(x))) or gap < 1e-6 * nearby

    def is_zero(x: float) -> bool:
        """Rounding leaves a root at zero a little to one side, where it may not be physical."""
        return all(math.isclose(first(each), second(each)) for each in (0, 1e3 * x, -1e3 * x))

    candidates = list(filter(balances, _candidates(along(_cleared(left - right)))))
    if all(abs(x) < _GRID[-1] for x in candidates):
        candidates = [0.0 if is_zero(x) else x for x in candidates]
    found: list[float] = []
    for x in sorted(candidates):
        if not (found and math.isclose(x, found[-1], rel_tol=1e-6)):
            found.append(x)
    return found


def is_flat(left: sympy.Expr, right: sympy.Expr, unknown: str, point: Point) -> bool:
    """Whether the two sides stay equal as `unknown` moves one way from `point`, as they do on a clamp."""
    moved = ({**point, unknown: point[unknown] * factor} for factor in (0.99, 1.01) if point[unknown])
    return any(math.isclose(evaluate(left, each), evaluate(right, each), rel_tol=1e-12) for each in moved)


def _candidates(curve: Curve) -> Iterator[float]:
    samples = {x: curve(x) for x in _GRID}
    for a, b in pairwise(_GRID):
        if math.isnan(samples[a]) != math.isnan(samples[b]):
            inside, outside = (b, a) if math.isnan(samples[a]) else (a, b)
            edge = boundary(lambda x: not math.isnan(curve(x)), inside, outside)
            samples[edge] = curve(edge)
            yield edge
    ordered = sorted(samples.items())
    for (a, before), (_, here), (b, after) in zip(ordered, ordered[1:], ordered[2:], strict=False):
        # A dip towards zero may hold two roots, or a double one, between samples of one sign.
        if before * here > 0 < here * after and abs(here) < min(abs(before), abs(after)) * (1 - _ROUNDING):
            bottom = _lowest(curve, math.copysign(1, here), a, b)
            samples[bottom] = curve(bottom)
            yield bottom
    yield from (x for x, y in samples.items() if y == 0)
    for (a, first), (b, second) in pairwise(sorted(samples.items())):
        if first < 0 < second or second < 0 < first:
            yield boundary(lambda x: curve(x) <= 0, *((a, b) if first < 0 else (b, a)))


def boundary(holds: Callable[[float], bool], inside: float, outside: float) -> float:
    """The last value, going from `inside` to `outside`, at which `holds` does."""
    for _ in range(_HALVINGS):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside


def _lowest(curve: Curve, sign: float, low: float, high: float) -> float:
    for _ in range(_HALVINGS):
        third = (high - low) / 3
        if sign * curve(low + third) < sign * curve(high - third):
            high -= third
        else:
            low += third
    return (low + high) / 2

"""The least and the most that an expression can be, over tolerances and the ties between limits."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product

import sympy

from backlit.equations.numeric import Point, boundary, compiled, names_in
from backlit.equations.scope import Scope

Ranges = Mapping[str, tuple[float, float]]

_STOPS = 8


@dataclass(frozen=True)
class Tie:
    """A table row that limits a combination of parameters."""

    expr: sympy.Expr
    low: float
    high: float


def ties_of(scope: Scope) -> list[Tie]:
    return [
        Tie(
            scope.from_formula(row.equals),
            -math.inf if row.low is None else float(row.low),
            math.inf if row.high is None else float(row.high),
        )
        for row in scope.sheet.parameters.values()
        if row.equals is not None
    ]


def extremes(expr: sympy.Expr, nominal: Point, ranges: Ranges, ties: list[Tie]) -> tuple[float, float]:
    """Tries every corner, then looks along each edge from the worst, for a peak between two corners.

    Both ends are NaN if `expr` has no value at some corner.
    """
    function = compiled(expr)
    spans = {name: (value, value) for name, value in nominal.items()} | dict(ranges)
    free = {name for name in names_in(expr) if spans[name][0] < spans[name][1]}
    groups: list[list[dict[str, float]]] = []
    for tie in sorted(ties, key=lambda tie: len(tie.expr.free_symbols)):
        members = names_in(tie.expr)
        corners = list(_tied_corners(tie, {name: spans[name] for name in members}))
        if len(members) == 1 and corners:
            ends = [corner[members[0]] for corner in corners]
            spans[members[0]] = min(ends), max(ends)
        elif corners and free & set(members) and not any(group[0].keys() & members for group in groups):
            groups.append(corners)
            free -= set(members)
    groups += [[{name: end} for end in spans[name]] for name in sorted(free)]
    base = {name: nominal[name] for name in names_in(expr)}
    points = [base]
    for group in groups:
        points = [point | corner for point in points for corner in group]
    values = [function(point) for point in points]
    if any(map(math.isnan, values)):
        return math.nan, math.nan

    def furthest(pick: Callable[..., Point], start: float) -> float:
        best: Point = points[values.index(start)]
        for name in sorted(free):
            low, high = spans[name]
            stops = ({**best, name: low + (high - low) * stop / _STOPS} for stop in range(1, _STOPS))
            best = pick(best, *stops, key=function)
        return function(pick(best, base, key=function))

    return furthest(min, min(values)), furthest(max, max(values))


def _tied_corners(tie: Tie, spans: Ranges) -> Iterator[dict[str, float]]:
    """The corners of the box that the tie allows, and the points at which its limits cut the box's edges."""
    function = compiled(tie.expr)

    def crossing(corner: dict[str, float], name: str, limit: float) -> Iterator[dict[str, float]]:
        def under(value: float) -> bool:
            return function(corner | {name: value}) <= limit

        low, high = spans[name]
        if corner[name] == low and under(low) != under(high):
            yield corner | {name: boundary(under, *((low, high) if under(low) else (high, low)))}

    for ends in product(*spans.values()):
        corner = dict(zip(spans, ends, strict=True))
        if tie.low <= function(corner) <= tie.high:
            yield corner
        for name, limit in product(spans, (tie.low, tie.high)):
            yield from crossing(corner, name, limit)

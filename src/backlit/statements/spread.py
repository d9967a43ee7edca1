"""How far a formula of parameters spreads over all chips, on one board."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import product

from backlit.datasheet.intervals import Interval, bounds, evaluate
from backlit.datasheet.space import Space, Values
from backlit.errors import BacklitError
from backlit.language.expr import Expr

_MOST_VARIED = 6


class Spread:
    def __init__(self, space: Space) -> None:
        """Board values that `space` does not fix take their defaults."""
        defaults = {name: row.nominal for name, row in space.sheet.board.items() if row.nominal is not None}
        self._space = Space(space.sheet, defaults | space.pinned)
        self._typical = self._space.corner()
        self._ties = [{tie.name, *tie.members} for tie in self._space.ties]
        self._chips: dict[frozenset[tuple[str, Fraction]], Values] = {}

    def typical(self, formula: Expr) -> Fraction:
        return Fraction(evaluate(formula, self._typical))

    def ends(self, formula: Expr) -> Interval:
        """Intervals are exact unless a parameter comes twice, or is tied to another. Then corners are."""
        ranges, uses = self._space.ranges, Counter(_uses(formula))
        varied = [name for name in uses if ranges[name][0] != ranges[name][1]]
        is_tied = any(len(tie.intersection(varied)) > 1 for tie in self._ties)
        is_bounded = all(isinstance(end, Fraction) for name in varied for end in ranges[name])
        if (is_tied or any(uses[name] > 1 for name in varied)) and is_bounded and len(varied) <= _MOST_VARIED:
            with suppress(BacklitError):
                return self._at_corners(formula, varied, is_tied)
        return bounds(formula, ranges)

    def _at_corners(self, formula: Expr, varied: Sequence[str], is_tied: bool) -> Interval:
        ends = ([Fraction(end) for end in self._space.ranges[name]] for name in varied)
        corners = [dict(zip(varied, each, strict=True)) for each in product(*ends)]
        corners.sort(key=lambda corner: evaluate(formula, self._typical | corner))
        found = [self.typical(formula)]
        for ordered in (corners, corners[::-1]):
            for corner in ordered:
                chip = self._typical | corner | (self._allowed(corner) if is_tied else {})
                found.append(evaluate(formula, chip))
                # No later corner is further out than one that the ties allow as it is.
                if corner.items() <= chip.items():
                    break
        return min(found), max(found)

    def _allowed(self, corner: Values) -> Values:
        """The values of the tied parameters, on the chip that is nearest to this corner."""
        tied = set().union(*self._ties)
        key = frozenset((name, value) for name, value in corner.items() if name in tied)
        if key not in self._chips:
            self._chips[key] = {
                name: value for name, value in self._space.chip(dict(sorted(key))).items() if name in tied
            }
        return self._chips[key]


def _uses(expr: Expr) -> Iterator[str]:
    if expr.op == "param":
        yield expr.tag
    for each in expr.args:
        yield from _uses(each)

"""Rows that limit a combination of other parameters, and the values that satisfy all of them at once."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from backlit.datasheet.intervals import End, Interval, evaluate, round_digits
from backlit.errors import BacklitError
from backlit.language.expr import Expr, leaf_names, walk

Values = dict[str, Fraction]
"""One chip on one board: a value for each parameter and each fitted component."""

Ranges = Mapping[str, Interval]

_Limit = tuple[dict[str, Fraction], Fraction]
"""The sum of each value times its weight, plus a constant, is at least 0."""

_BISECTIONS = 80
_PASSES = 4


@dataclass(frozen=True)
class Tie:
    """A table row that limits a combination of other parameters, such as on minus off."""

    name: str
    expr: Expr
    low: End
    high: End

    @cached_property
    def members(self) -> list[str]:
        return leaf_names("param", self.expr)

    def excess(self, values: Values) -> End:
        """How far above (or, if negative, below) its limits the combination is."""
        value: Fraction = evaluate(self.expr, values)
        return value - min(max(value, self.low), self.high)


def fit(ties: Sequence[Tie], ranges: Ranges, wanted: Values) -> Values | None:
    """`wanted`, which is within `ranges`, moved just far enough to satisfy every tie.

    Where the ties are linear, None means that no values do. Otherwise it means that none were found.
    """
    return _Fitting(ties, ranges, wanted).result()


class _Fitting:
    def __init__(self, ties: Sequence[Tie], ranges: Ranges, wanted: Values) -> None:
        self._ties, self._ranges, self._values = ties, ranges, dict(wanted)
        self._irrational: dict[Tie, list[Fraction]] = {}
        """For a tie that no fraction meets, such as a square that is 2: the values next to its root."""

    def result(self) -> Values | None:
        for attempt in range(_PASSES):
            for tie in self._ties:
                self._mend(tie, spare_others=attempt % 2 == 0)
            if all(map(self._holds, self._ties)):
                return self._values
            limits = [limit for tie in self._ties for limit in _linear_limits(tie, self._ranges)]
            if (nearest := _nearest(limits, self._ranges, self._values)) is None:
                return None
            self._values |= nearest
        return self._values if all(map(self._holds, self._ties)) else None

    def _holds(self, tie: Tie) -> bool:
        at_root = self._irrational.get(tie) == [self._values[name] for name in tie.members]
        return at_root or not tie.excess(self._values)

    def _mend(self, tie: Tie, spare_others: bool) -> None:
        """Move the tie's free members, the last first."""
        for name in reversed(tie.members):
            if self._holds(tie):
                return
            sharing = (each for each in self._ties if spare_others and name in each.members)
            for each in [tie, *filter(self._holds, sharing)]:
                if not self._holds(each):
                    self._move(each, name)

    def _move(self, tie: Tie, name: str) -> None:
        low, high = self._ranges[name]
        if low == high:
            return
        sign = 1 if tie.excess(self._values) > 0 else -1

        def overshoot(value: Fraction) -> End:
            return sign * tie.excess(self._values | {name: value})

        good = _solved(tie, self._values, name, Fraction(tie.high if sign > 0 else tie.low))
        if good is None or not low <= good <= high:
            bad = self._values[name]
            good = min([*(Fraction(end) for end in (low, high) if math.isfinite(end)), bad], key=overshoot)
            for _ in range(_BISECTIONS if overshoot(good) <= 0 else 0):
                middle = (bad + good) / 2
                bad, good = (middle, good) if overshoot(middle) > 0 else (bad, middle)
        tidy = (round_digits(good, 4, way) for way in (round, math.floor, math.ceil))
        self._values[name] = next((e for e in tidy if low <= e <= high and not overshoot(e)), good)
        left = overshoot(self._values[name])
        if left < 0 and math.isclose(tie.low + sign * left, tie.low, rel_tol=1e-12):
            self._irrational[tie] = [self._values[member] for member in tie.members]


def _solved(tie: Tie, values: Values, name: str, goal: Fraction) -> Fraction | None:
    """The value of `name` at which the tie is exactly `goal`, if it is (a·x + b) / (c·x + d) of that one.

    Such a function keeps cross-ratios, so three of its points give any fourth.
    """
    start, step = values[name], (abs(values[name]) or Fraction(1)) / 1024
    with suppress(ZeroDivisionError, BacklitError):
        first, second, third = (evaluate(tie.expr, values | {name: start + n * step}) for n in range(3))
        above, below = (goal - first) * (second - third), (goal - third) * (second - first)
        root: Fraction = start + step * 2 * above / (above + below)
        if evaluate(tie.expr, values | {name: root}) == goal:
            return root
    return None


def _linear_limits(tie: Tie, ranges: Ranges) -> Iterator[_Limit]:
    """The tie's two limits, if it is linear in the members that can move."""
    free = {name for name in tie.members if ranges[name][0] != ranges[name][1]}
    for each in walk(tie.expr):
        moves = [not free.isdisjoint(leaf_names("param", arg)) for arg in each.args]
        is_scaled = (each.op == "mul" and not all(moves)) or (each.op == "div" and not moves[1])
        if any(moves) and not (each.op in ("add", "sub") or is_scaled):
            return
    origin = {name: Fraction(0 if name in free else ranges[name][0]) for name in tie.members}
    offset = evaluate(tie.expr, origin)
    weights = {
        name: evaluate(tie.expr, origin | {name: Fraction(1)}) - offset
        for name in tie.members
        if name in free
    }
    yield from _between(weights, offset, tie.low, tie.high)


def _between(weights: dict[str, Fraction], offset: Fraction, low: End, high: End) -> Iterator[_Limit]:
    if math.isfinite(low):
        yield weights, offset - Fraction(low)
    if math.isfinite(high):
        yield {name: -weight for name, weight in weights.items()}, Fraction(high) - offset


def _nearest(limits: list[_Limit], ranges: Ranges, wanted: Values) -> Values | None:
    """By Fourier-Motzkin elimination: each value in turn is as near as leaves room for those after it."""
    names = list(dict.fromkeys(name for weights, _ in limits for name in weights))
    bounding: dict[str, list[_Limit]] = {}
    for name in reversed(names):
        limits = [*limits, *_between({name: Fraction(1)}, Fraction(), *ranges[name])]
        own = bounding[name] = [_per_unit(each, name) for each in limits if each[0].get(name)]
        lower, upper = ([each for each in own if each[0][name] == side] for side in (1, -1))
        limits = [each for each in limits if not each[0].get(name)]
        limits = _tightest([*limits, *(_sum(one, other) for one in lower for other in upper)])
    if any(constant < 0 for _, constant in limits):
        return None
    found: Values = {}
    for name in names:
        value = wanted[name]
        for weights, constant in bounding[name]:
            rest = constant + sum(weight * found[each] for each, weight in weights.items() if each in found)
            value = max(value, -rest) if weights[name] > 0 else min(value, rest)
        found[name] = value
    return found


def _per_unit(limit: _Limit, name: str) -> _Limit:
    size = abs(limit[0][name])
    return {each: weight / size for each, weight in limit[0].items()}, limit[1] / size


def _sum(one: _Limit, other: _Limit) -> _Limit:
    weights = {name: one[0].get(name, Fraction()) + other[0].get(name, 0) for name in one[0] | other[0]}
    return {name: weight for name, weight in weights.items() if weight}, one[1] + other[1]


def _tightest(limits: list[_Limit]) -> list[_Limit]:
    kept: dict[frozenset[tuple[str, Fraction]], _Limit] = {}
    for each in sorted(limits, key=lambda limit: limit[1]):
        kept.setdefault(frozenset(each[0].items()), each)
    return list(kept.values())

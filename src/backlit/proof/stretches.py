"""The stretches in which a ramp has a steady rate, from which its lemmas are guessed."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

from backlit.datasheet.intervals import bounds, round_digits
from backlit.datasheet.space import Space
from backlit.kernel.monomials import algebra_of, written
from backlit.kernel.relaxation import Approach, approaches
from backlit.language.expr import TRUE, ZERO, Expr, any_of, rebuild, substitute, walk
from backlit.system.crossings import OVERSHOOT
from backlit.system.shapes import is_static, linearise, variables
from backlit.system.system import Ramp, System

_SLACK = Fraction(1, 10**5)
"""The share by which a simulated ramp may be off, as its rate is rounded."""
_LEAST_SLACK = Fraction(1, 10**13)
_ARRIVED = Fraction(1, 10**7)


@dataclass(frozen=True)
class Stretch:
    ramp: Ramp
    rate: Expr
    rising: bool
    condition: Expr
    start: Expr
    """When `condition` last became true."""

    def origins(self, comparisons: Iterable[Expr]) -> Iterator[Expr]:
        """The fixed levels that it may set out from: its limits, and what it is compared with."""
        yield ZERO
        yield from _ends(self.ramp.limited)
        for each in comparisons:
            if each.op == "ge" and self.ramp.level in each.args:
                yield from filter(is_static, each.args)

    def off_course(self, origin: Expr, elapsed: Expr, wait: Expr) -> list[tuple[Expr, ...]]:
        """That it is further from `origin` than `elapsed` allows; and less far, though not at its limit.

        It set out after `wait`, which may be the time of an earlier stretch, with that one's error.
        These are stated in seconds, so that the ramp's few comparisons are scaled, and not the many of times.
        """
        level, sign = self.ramp.level, 1 if self.rising else -1
        covered = self._seconds(level) - self._seconds(origin) + wait
        share = _SLACK if wait is ZERO else 2 * _SLACK
        slack = 2 * sign * OVERSHOOT * linearise(1 / self.rate) + _LEAST_SLACK
        further = substitute(self.ramp.limited, {self.ramp.free: level + sign})
        return [
            (covered > (1 + share) * elapsed + slack,),
            (covered < (1 - share) * elapsed - slack, further > level if self.rising else further < level),
        ]

    def _seconds(self, volts: Expr) -> Expr:
        return linearise(volts / self.rate, compared=True)


@dataclass(frozen=True)
class CurvedStretch(Stretch):
    """An RC node heads for a fixed level. Its `rate` stands for its time constant."""

    approach: Approach
    space: Space

    def origins(self, comparisons: Iterable[Expr]) -> Iterator[Expr]:
        return (each for each in super().origins(comparisons) if self._least_gap(each) > 2 * OVERSHOOT)

    def off_course(self, origin: Expr, elapsed: Expr, wait: Expr) -> list[tuple[Expr, ...]]:
        """And that it is past the asymptote. So close to it that a simulation rounds, nothing is said."""
        level, approach, sign = self.ramp.level, self.approach, 1 if self.rising else -1
        if not is_static(origin):
            return []
        covered, left = approach.age(level) - approach.age(origin), sign * (approach.asymptote - level)
        share = round_digits(OVERSHOOT / (self._least_gap(origin) - OVERSHOOT) * (1 + _SLACK), 2, math.ceil)
        slack, elapsed = share * approach.seconds + _SLACK * wait + _LEAST_SLACK, elapsed - wait
        further = substitute(self.ramp.limited, {self.ramp.free: level + sign})
        return [
            (covered > elapsed + slack, left > _ARRIVED),
            (covered < elapsed - slack, left > _ARRIVED, further > level if self.rising else further < level),
            (left < -_ARRIVED,),
        ]

    def _least_gap(self, level: Expr) -> Fraction:
        gap = self.approach.asymptote - level if self.rising else level - self.approach.asymptote
        number, monomial, _ = algebra_of(self.space).factored(gap)
        return Fraction(max(bounds(number * written(monomial), self.space.ranges)[0], 0))


@lru_cache(maxsize=16)
def stretches_of(system: System) -> list[Stretch]:
    """It adds an observer for each to the system."""
    found: list[Stretch] = []
    for ramp in system.ramps:
        found += _curved(ramp, system)
        conditions: dict[Expr, list[Expr]] = {}
        for condition, rate in _steady_cases(ramp.rate):
            conditions.setdefault(rate, []).append(linearise(condition))
        for rate, each in conditions.items():
            low, high = bounds(rate, system.space.ranges)
            condition = any_of(*each)
            if (low > 0 or high < 0) and variables(condition).isdisjoint(system.moving):
                found.append(
                    Stretch(ramp, rate, low > 0, condition, system.observers.variable("start", condition))
                )
    return found


def _curved(ramp: Ramp, system: System) -> Iterator[Stretch]:
    """One for each side of each asymptote that the node can be on."""
    conditions: dict[Approach, list[Expr]] = {}
    for each in approaches(ramp, system):
        conditions.setdefault(replace(each, condition=TRUE), []).append(each.condition)
    tests = list(walk(*(machine.enabled for machine in system.machines.values())))
    for approach, alike in conditions.items():
        condition = any_of(*alike)
        start = system.observers.variable("start", condition)
        for rising in (True, False):
            stretch = CurvedStretch(ramp, approach.seconds, rising, condition, start, approach, system.space)
            if any(True for _ in stretch.origins(tests)):
                yield stretch


def _steady_cases(rate: Expr) -> list[tuple[Expr, Expr]]:
    """Each constant that `rate` can be, with the condition under which it is."""
    if is_static(rate):
        return [(TRUE, rate)]
    if rate.op == "if":
        test, then, otherwise = rate.args
        branches = ((test, then), (~test, otherwise))
        return [(side & when, case) for side, branch in branches for when, case in _steady_cases(branch)]
    if rate.op in ("add", "sub", "mul", "div"):
        lefts, rights = map(_steady_cases, rate.args)
        pairs = (
            (left, right) for left in lefts for right in rights if rate.op != "div" or right[1] is not ZERO
        )
        return [(first & second, rebuild(rate, (a, b))) for (first, a), (second, b) in pairs]
    return []


def _ends(limited: Expr) -> Iterator[Expr]:
    if is_static(limited):
        yield limited
    elif limited.op in ("if", "min", "max"):
        for arg in limited.args[-2:]:
            yield from _ends(arg)


def parameters_in(*exprs: Expr) -> set[Expr]:
    return {each for each in walk(*exprs) if each.op == "param"}

"""What a proof knows of an RC node: bounds on any step, and its exact time while its source is steady.

A real run can be cut into steps in which no node turns round, or meets or leaves a limit. In such a step:

1. A rate is linear in the nodes, so a node moves at the rate that it has at their `mean` levels, each of
   which lies between that node's first and last level.
2. A node that its current moves is still driven that way at the end, so it never passes its asymptote.
3. Towards a fixed asymptote A, with time constant T, the `age` of a level x is -T·ln|A - x|. That of a node
   that moves grows by just the time that passes. A node rests only at A, or on a limit that keeps it from A.

The facts about ages hold of all real numbers.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import permutations

from backlit.datasheet.intervals import bounds
from backlit.datasheet.space import Space
from backlit.kernel.monomials import algebra_of, product_of, written
from backlit.kernel.unknowns import UNKNOWN_OPS, between, rounded
from backlit.language.expr import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    Expr,
    Substitution,
    all_of,
    implies,
    ln,
    node,
    substitute,
    walk,
)
from backlit.system.comparisons import compare
from backlit.system.crossings import OVERSHOOT
from backlit.system.shapes import is_static, linearise, variables
from backlit.system.slopes import slope_of
from backlit.system.system import Ramp, System


@dataclass(frozen=True)
class Approach:
    """While `condition` holds, a node heads for a fixed `asymptote` with a fixed time constant."""

    condition: Expr
    asymptote: Expr
    seconds: Expr

    def age(self, level: Expr) -> Expr:
        return node("age", (level, self.asymptote, self.seconds))


def mean_of(ramp: Ramp, system: System, seconds: Expr) -> Expr:
    """Its mean level over the step. That is a function of all that steers it, and of those ramps' laws."""
    ramps, read = {each.level: each for each in system.ramps}, {ramp.level: None}
    while True:
        laws = [law for own in read if own in ramps for law in (ramps[own].rate, ramps[own].limited)]
        found = [own for own in walk(*laws) if own.op == "var" and own not in read]
        if not found:
            state = [own for own in read if all(own is not each.free for each in system.ramps)]
            return node("mean", (*state, seconds), hashlib.sha256(repr(laws).encode()).hexdigest()[:16])
        read |= dict.fromkeys(found)


def mean_law(level: Expr, mean: Expr, last: Expr) -> Expr:
    return ((level <= mean) & (mean <= last)) | ((level >= mean) & (mean >= last))


def step_laws(
    ramp: Ramp, free: Expr, flowed: Mapping[Expr, Expr], seconds: Expr, system: System
) -> Iterator[Expr]:
    """The second and third laws. `free` is where the node would be but for its limits."""
    level, last, ranges = ramp.level, flowed[ramp.level], system.space.ranges
    # A simulated node turns round at the first tick after the other one has passed it.
    others = ramp.drivers - {level}
    high, low = (
        Substitution({**flowed, **{e: flowed[e] + by for e in others}}) for by in (OVERSHOOT, -OVERSHOOT)
    )
    for condition, rate in _cases(ramp.rate):
        if variables(rate) & ramp.drivers:
            yield implies(
                condition & (last > level) & (free >= last), high(linearise(compare(rate, ZERO, ranges)))
            )
            yield implies(
                condition & (last < level) & (free <= last), low(linearise(compare(ZERO, rate, ranges)))
            )
    for each in approaches(ramp, system):
        goal, rests = each.asymptote, last.equals(level)
        nears = ((level < last) & (last < goal)) | ((level > last) & (last > goal))
        yield implies(each.condition & rests, level.equals(substitute(ramp.limited, {ramp.free: goal})))
        yield implies(each.condition & ~rests, nears & (each.age(last) - each.age(level)).equals(seconds))


@lru_cache(maxsize=64)
def approaches(ramp: Ramp, system: System) -> list[Approach]:
    if ramp.drivers != {ramp.level} or variables(ramp.limited) & system.moving:
        return []
    found = []
    for condition, rate in _cases(ramp.rate):
        leak = -slope_of(rate, {ramp.level: ONE})
        if variables(rate) == {ramp.level} and bounds(leak, system.space.ranges)[0] > 0:
            ends = substitute(rate, {ramp.level: ZERO}) / leak, 1 / leak
            found.append(Approach(condition, *(linearise(_multiplied_out(e, system.space)) for e in ends)))
    return found


def _cases(rate: Expr) -> Iterator[tuple[Expr, Expr]]:
    """Each form that `rate` can take, with the condition under which it does."""
    test = next((e.args[0] for e in walk(rate) if e.op == "if" and not is_static(e.args[0])), None)
    if test is None:
        yield TRUE, rate
        return
    for side, truth in ((test, TRUE), (~test, FALSE)):
        yield from ((linearise(side) & when, case) for when, case in _cases(substitute(rate, {test: truth})))


def _multiplied_out(value: Expr, space: Space) -> Expr:
    """A constant as a sum of plain products, which is how it has its tightest bounds."""
    algebra, total = algebra_of(space), ZERO
    for monomial, number in algebra.terms(value).items():
        inner = next((atom for atom, power in monomial if atom.op == "add" and power > 0), None)
        if inner is None:
            total += number * written(monomial)
            continue
        rest = product_of(monomial, ((inner, -1),))
        for term, share in algebra.terms(inner).items():
            total += _multiplied_out(number * share * written(product_of(rest, term)), space)
    return total


class Ages:
    """Relates each age in a query to the earlier ones of the same curve."""

    def __init__(self, space: Space) -> None:
        self._space, self._algebra = space, algebra_of(space)
        self._curves: dict[tuple[Expr, ...], list[Expr]] = defaultdict(list)
        self._marks: dict[Expr, dict[Expr, None]] = defaultdict(dict)
        self._walked: set[Expr] = set()

    def watch(self, roots: Iterable[Expr]) -> None:
        """Take note of the fixed levels that a variable is compared with, as their ages are wanted too."""
        for each in walk(*roots, skip=self._walked, leaves=UNKNOWN_OPS):
            self._walked.add(each)
            for own, level in permutations(each.args) if each.op == "ge" else ():
                if own.op == "var" and is_static(level):
                    self._marks[own][level] = None

    def about(self, leaves: Iterable[Expr]) -> list[Expr]:
        ages = [each for each in leaves if each.op == "age"]
        known = [*ages, *(each for curve in self._curves.values() for each in curve)]
        marked = (node("age", (mark, *e.args[1:])) for e in known for mark in self._marks.get(e.args[0], ()))
        ages += (each for each in marked if self._gap(each) is not None)
        return [fact for each in ages for fact in self._added(each)]

    def _added(self, age: Expr) -> list[Expr]:
        level, asymptote, seconds = age.args
        earlier = self._curves[asymptote, seconds]
        if age in earlier:
            return []
        found = [_in_order(age, other) for other in earlier]
        if (gap := self._gap(age)) is not None:
            found.append(age.equals(-linearise(seconds * ln(gap))))
        for other in earlier:
            if is_static(level) and is_static(other):
                found += self._apart(age, other)
            else:
                found += [*self._near(age, other), *self._near(other, age)]
        earlier.append(age)
        return found

    def _gap(self, age: Expr) -> Expr | None:
        """How far a fixed level is from the asymptote, if it is on the same side on every chip and board."""
        if not is_static(age):
            return None
        number, monomial, _ = self._algebra.factored(age.args[1] - age.args[0])
        sign = self._algebra.sign(monomial) * ((number > 0) - (number < 0))
        return sign * number * written(monomial) if sign else None

    def _near(self, fixed: Expr, other: Expr) -> Iterator[Expr]:
        """Within a ramp's overshoot of a fixed level, ln u moves by no more than that over the least u."""
        if (gap := self._gap(fixed)) is not None and (
            least := bounds(gap, self._space.ranges)[0]
        ) > 2 * OVERSHOOT:
            most = rounded((Fraction(), OVERSHOOT / (Fraction(least) - OVERSHOOT)))[1]
            close = between(other.args[0] - fixed.args[0], -OVERSHOOT, OVERSHOOT)
            yield implies(close, between(other - fixed, -most, most, fixed.args[2]))

    def _apart(self, first: Expr, second: Expr) -> Iterator[Expr]:
        """The bounds of the time between two fixed levels, in time constants."""
        near, far = self._gap(first), self._gap(second)
        if near is not None and far is not None:
            number, monomial, _ = self._algebra.factored((far - near) / near)
            logarithm = ln(1 + number * written(monomial))
            yield between(first - second, *rounded(bounds(logarithm, self._space.ranges)), first.args[2])


def _in_order(first: Expr, second: Expr) -> Expr:
    """On one side of the asymptote, the nearer level is the older."""
    (one, asymptote, _), other = first.args, second.args[0]
    under = (one >= other).equals(first >= second) & (other >= one).equals(second >= first)
    over = (one <= other).equals(first >= second) & (other <= one).equals(second >= first)
    return all_of(
        implies((one < asymptote) & (other < asymptote), under),
        implies((one > asymptote) & (other > asymptote), over),
    )

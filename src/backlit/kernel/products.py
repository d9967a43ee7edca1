"""Linear facts that tie the products in a query to each other, so that a time is known on every board.

Each product is multiplied out into unknowns of the form k·x, where k is a monomial and x is 1, a variable,
or a law: the product, reciprocal, logarithm or exponential of values that move. Every fact is an instance
of one of these, which hold of all real numbers:

1. A product equals what it multiplies out to.
2. k·x lies between the bounds of k, times x. Likewise for two unknowns that differ by a factor.
3. For k > 0, `a >= b` exactly when `k·a >= k·b`.
4. 1/x, ln x and exp x are monotone, and so is a·b in each factor.
5. One function of equal arguments has one value.

Which instances are made decides only what can be proved, never whether a proof is right.
"""

from collections import defaultdict, deque
from collections.abc import Iterator
from functools import cache
from itertools import product

from backlit.datasheet.intervals import Interval
from backlit.datasheet.space import Space
from backlit.kernel.monomials import Monomial, algebra_of, inverse_of, product_of, reciprocal, written
from backlit.kernel.unknowns import UNKNOWN_OPS, between, congruence, rounded, shape_of
from backlit.language.expr import (
    ONE,
    ZERO,
    Expr,
    all_of,
    choose,
    implies,
    multiply,
    node,
    rebuild,
    walk,
)
from backlit.system.shapes import UNROUNDED, is_product, is_static, linearise

_LAWS = ("div", "ln", "exp")
_LONGEST_RATIO = 3


class Products:
    def __init__(self, space: Space, *, laws: bool) -> None:
        """Without `laws`, only its bounds and fact 5 are known of a law, or of a product that is stored."""
        self._algebra, self._opens_laws = algebra_of(space), laws
        self.parts: dict[Expr, tuple[Monomial, Expr]] = {}
        """The k and x of each unknown that has been made here."""
        self.times = cache(self._times)
        self._facts: list[Expr] = []
        self._walked: set[Expr] = set()
        self._steps: set[Expr] = set()
        self._named: dict[Expr, list[Monomial]] = defaultdict(list)
        self._points: dict[str, dict[Expr, Expr]] = defaultdict(dict)
        self._pairs: dict[Expr, tuple[Expr, Expr]] = {}
        self._shapes: dict[Expr, list[Expr]] = defaultdict(list)
        self._comparisons: dict[Expr, list[Expr]] = defaultdict(list)
        self._scales: dict[Expr, dict[Monomial, None]] = defaultdict(dict)
        self._to_scale: deque[tuple[Monomial, Expr]] = deque()
        self._scaled: set[tuple[Monomial, Expr]] = set()

    def take_facts(self) -> list[Expr]:
        """Those that have not been taken yet."""
        while self._to_scale:
            self._keep_order(*self._to_scale.popleft())
        taken, self._facts = self._facts, []
        return taken

    def define(self, leaf: Expr) -> None:
        """Multiply out an `opaque` or `travel` unknown of the query."""
        if leaf.op == "opaque" and not is_static(leaf) and (self._opens_laws or leaf.tag != UNROUNDED):
            alike = self._shapes[shape_of(leaf)]
            self._facts += (congruence(leaf, other) for other in alike)
            alike.append(leaf)
        if leaf.op == "travel":
            self._steps.add(leaf.args[2])
        elif not (self._opens_laws or leaf.tag == UNROUNDED or is_static(leaf)):
            return
        meaning = self.times((), leaf)
        if meaning is not leaf:
            self._facts.append(leaf.equals(meaning))
        for scale, value in (self.parts[each] for each in _numbers(meaning) if each in self.parts):
            self._name(scale, value)

    def watch(self, *roots: Expr) -> None:
        """Have the comparisons under `roots` scaled as any of their unknowns is."""
        for each in walk(*roots, skip=self._walked, leaves=UNKNOWN_OPS):
            self._walked.add(each)
            if each.op in ("ge", "min", "max"):
                comparison = each.args[0] >= each.args[1]
                linked = _linked(comparison)
                # The bounds of a travel by its time would spread a ramp's scale to every timer.
                if any(each.op == "travel" for each in linked) and self._steps.intersection(linked):
                    continue
                for leaf in linked:
                    self._comparisons[leaf].append(comparison)
                    self._to_scale += ((scale, comparison) for scale in self._scales[leaf])

    # 1. Multiplying out

    def _times(self, scale: Monomial, value: Expr) -> Expr:
        """`scale` times `value`, as a linear term."""
        match value.op, value.args:
            case _ if value in self.parts:
                return self._unknown(product_of(scale, self.parts[value][0]), self.parts[value][1])
            case "travel", (level, gain, seconds) if level is ONE:
                return self.times(scale, gain * seconds)
            case _ if is_static(value) or value.op in ("mul", "opaque", *_LAWS):
                number, monomial, moving = self._algebra.factored(value)
                both = product_of(scale, monomial)
                if not (number and moving):
                    return number * self._unknown(both, ONE) if number else ZERO
                if len(moving) == 1 and moving[0].op not in _LAWS:
                    return number * self.times(both, moving[0])
                if self._opens_laws:
                    return number * self._unknown(both, self._law(moving))
                return self._unknown(scale, _linear(value))
            case "add" | "sub", operands:
                return rebuild(value, (self.times(scale, each) for each in operands))
            case "if", (test, then, otherwise):
                return choose(_linear(test), self.times(scale, then), self.times(scale, otherwise))
            case "min" | "max", (left, right):
                test = _linear(left) >= _linear(right)
                self.watch(test)
                larger, smaller = self.times(scale, left), self.times(scale, right)
                return choose(test, larger, smaller) if value.op == "max" else choose(test, smaller, larger)
        return self._unknown(scale, value)

    def _unknown(self, scale: Monomial, value: Expr) -> Expr:
        if not scale:
            return value
        whole = multiply(written(scale), value)
        leaf = whole if whole.op == "param" else node("opaque", (whole,))
        if leaf not in self.parts:
            self.parts[leaf] = scale, value
            if value is not ONE:
                self._facts.append(_in_ratio(leaf, self._algebra.bounds(scale), value))
            self._split(leaf, scale, value)
            for atom, power in scale if value is ONE and self._opens_laws else ():
                if atom.op in ("ln", "exp") or (atom.op == "add" and power < 0):
                    self._point(*((atom.op, atom.args[0]) if atom.op != "add" else ("div", atom)))
        return leaf

    def _split(self, leaf: Expr, scale: Monomial, value: Expr) -> None:
        """A factor that is itself a sum or a choice is multiplied out too."""
        for atom, power in scale:
            side = 1 if power > 0 else -1
            rest = product_of(scale, ((atom, -side),))
            if atom.op == "add" and power > 0:
                self._facts.append(leaf.equals(self._spread(rest, atom, value)))
                return
            if atom.op in ("min", "max", "if"):
                first, second = atom.args[-2:]
                test = {"if": atom.args[0], "max": first >= second, "min": second >= first}[atom.op]
                cases = (each if power > 0 else reciprocal(each) for each in (first, second))
                options = [self.times(rest, node("mul", (each, value))) for each in cases]
                self._facts.append(leaf.equals(choose(_linear(test), *options)))
                return

    def _spread(self, scale: Monomial, total: Expr, value: Expr) -> Expr:
        terms = self._algebra.terms(total).items()
        return sum((n * self._unknown(product_of(scale, each), value) for each, n in terms), ZERO)

    # 2. Unknowns that differ by a factor

    def _name(self, scale: Monomial, value: Expr) -> None:
        """The query itself speaks of `scale` times `value`."""
        if scale in self._named[value]:
            return
        own = self._unknown(scale, value)
        for other in self._named[value]:
            ratio = product_of(scale, inverse_of(other))
            if len(ratio) <= min(_LONGEST_RATIO, len(scale) + len(other) - 2):
                self._facts.append(_in_ratio(own, self._algebra.bounds(ratio), self._unknown(other, value)))
        self._named[value].append(scale)
        if value is ONE and len(scale) <= _LONGEST_RATIO:
            for atom, power in scale:
                self._name(((atom, power),), ONE) if power == 1 else None
        elif value is not ONE and value not in self._steps:
            self._scale(scale, value)
            for atom, power in scale:
                if atom.op == "add" and power < 0:
                    whole = self._unknown(product_of(scale, ((atom, 1),)), ONE)
                    self._facts.append(self._spread(scale, atom, ONE).equals(whole))

    # 3. Order

    def _scale(self, scale: Monomial, leaf: Expr) -> None:
        if scale not in self._scales[leaf]:
            self._scales[leaf][scale] = None
            self._to_scale += ((scale, comparison) for comparison in self._comparisons[leaf])

    def _keep_order(self, scale: Monomial, comparison: Expr) -> None:
        if (scale, comparison) in self._scaled:
            return
        self._scaled.add((scale, comparison))
        left, right = (self.times(scale, side) for side in comparison.args)
        low, high = self._algebra.bounds(scale)
        if low > 0 or high < 0:
            self._facts.append(comparison.equals(left >= right if low > 0 else right >= left))
        elif low >= 0:
            self._facts.append(choose(comparison, left >= right, left <= right))
        for leaf in (each for side in comparison.args for each in _numbers(side)):
            self._scale(scale, leaf)

    # 4. Laws

    def _law(self, factors: tuple[Expr, ...]) -> Expr:
        first, *rest = factors
        if rest:
            return self._product(*(self._factor(each) for each in ((first,), tuple(rest))))
        argument = first.args[-1]
        for case in _cases(argument):
            self._point(first.op, case)
        return self._point(first.op, argument)

    def _factor(self, factors: tuple[Expr, ...]) -> Expr:
        return self._law(factors) if len(factors) > 1 or factors[0].op in _LAWS else _linear(factors[0])

    def _point(self, function: str, argument: Expr) -> Expr:
        """The function's value at `argument`, in order with its other values."""
        points, at = self._points[function], _linear(argument)
        if at not in points:
            whole = reciprocal(at) if function == "div" else node(function, (at,))
            earlier = list(points.items())
            points[at] = value = node("opaque", (whole,))
            for other_at, other in earlier:
                larger, smaller = (other, value) if function == "div" else (value, other)
                order = (at >= other_at).equals(larger >= smaller) & (other_at >= at).equals(
                    smaller >= larger
                )
                self._compared(order if function == "exp" else implies((at > 0) & (other_at > 0), order))
            if function != "ln":
                self._compared(value > 0 if function == "exp" else (at > 0).equals(value > 0))
        return points[at]

    def _product(self, left: Expr, right: Expr) -> Expr:
        leaf = node("opaque", (node("mul", (left, right)),))
        if leaf not in self._pairs:
            earlier = list(self._pairs.items())
            self._pairs[leaf] = left, right
            for (a, b), (other, (c, d)) in product([(left, right), (right, left)], earlier):
                rising = all_of(a >= 0, b >= 0, c >= 0, d >= 0)
                self._compared(implies(rising & (a >= c) & (b >= d), leaf >= other))
                self._compared(implies(rising & (a <= c) & (b <= d), leaf <= other))
            for a, b in ((left, right), (right, left)):
                for case in dict.fromkeys([ZERO, *_cases(a)]):
                    at, fixed = _linear(case), _linear(case * b)
                    same = ((a >= at) & (b >= 0)) | ((a <= at) & (b <= 0))
                    opposite = ((a >= at) & (b <= 0)) | ((a <= at) & (b >= 0))
                    self._compared(implies(same, leaf >= fixed) & implies(opposite, leaf <= fixed))
        return leaf

    def _compared(self, fact: Expr) -> None:
        self._facts.append(fact)
        self.watch(fact)


def _in_ratio(value: Expr, ratio: Interval, other: Expr) -> Expr:
    """`value` is `other` times a number in this interval."""
    low, high = rounded(ratio)
    rising, falling = between(value, low, high, other), between(-value, low, high, -other)
    return implies(other >= 0, rising) & implies(other <= 0, falling)


@cache
def _linear(value: Expr) -> Expr:
    """`value` with any bare product made an unknown."""
    if value.op in UNKNOWN_OPS or not value.args:
        return value
    return linearise(value, compared=True) if is_product(value) else rebuild(value, map(_linear, value.args))


@cache
def _numbers(value: Expr) -> tuple[Expr, ...]:
    """The unknowns that a linear term may take its value from."""
    if value.op in UNKNOWN_OPS:
        return (value,)
    return tuple(dict.fromkeys(each for arg in value.args if not arg.is_bool for each in _numbers(arg)))


def _linked(comparison: Expr) -> list[Expr]:
    """A threshold that is scaled does not spread its scale to all else that is compared with it."""
    leaves = dict.fromkeys(each for side in comparison.args for each in _numbers(side))
    return [each for each in leaves if not is_static(each)] or list(leaves)


def _cases(value: Expr) -> Iterator[Expr]:
    """Constants that `value` can be, as at the ends of a clamp."""
    moving = [arg for arg in value.args if not is_static(arg)]
    if is_static(value):
        yield value
    elif value.op in ("if", "min", "max"):
        yield from dict.fromkeys(case for arg in value.args[-2:] for case in _cases(arg))
    elif value.op in ("add", "sub", "mul", "div", "opaque") and len(moving) == 1:
        for case in _cases(moving[0]):
            if not (value.op == "div" and value.args[1] is moving[0]):
                yield rebuild(value, (case if arg is moving[0] else arg for arg in value.args))

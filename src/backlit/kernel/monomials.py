"""One way to write each product of parameters, so that equal products are one unknown."""

from collections import Counter
from fractions import Fraction
from functools import cache, lru_cache, reduce

from backlit.datasheet.intervals import Interval, bounds
from backlit.datasheet.space import Space
from backlit.language.expr import ONE, ZERO, Expr, add, divide, ln, multiply, node, rebuild
from backlit.system.shapes import is_static

Monomial = tuple[tuple[Expr, int], ...]
"""Factors that are constant over a run, each with its power, in a fixed order."""

Factored = tuple[Fraction, Monomial, tuple[Expr, ...]]
"""A number, a monomial, and the factors that are not constant."""


def product_of(*monomials: Monomial) -> Monomial:
    powers: Counter[Expr] = Counter()
    for monomial in monomials:
        powers.update(dict(monomial))
    return tuple(sorted(((atom, n) for atom, n in powers.items() if n), key=lambda each: _order(each[0])))


def inverse_of(monomial: Monomial) -> Monomial:
    return tuple((atom, -power) for atom, power in monomial)


@cache
def written(monomial: Monomial) -> Expr:
    over, under = ([atom for atom, n in monomial for _ in range(sign * n)] for sign in (1, -1))
    return divide(reduce(multiply, over, ONE), reduce(multiply, under, ONE))


@cache
def _order(atom: Expr) -> tuple[str, ...]:
    return atom.op, str(atom.tag), *(each for arg in atom.args for each in ("(", *_order(arg), ")"))


def reciprocal(value: Expr) -> Expr:
    """Taken to be 0 at 0, as any quotient by 0 is. It is cancelled only where it cannot be."""
    return node("div", (ONE, value))


class Algebra:
    """What holds on every chip and board of a space. A value that the user has set is a plain number."""

    def __init__(self, space: Space) -> None:
        self._ranges = space.ranges
        self.factored = cache(self._factored)
        self.bounds = cache(self._bounds)

    def _bounds(self, monomial: Monomial) -> Interval:
        return bounds(written(monomial), self._ranges)

    def sign(self, monomial: Monomial) -> int:
        """0 unless it is always positive or always negative."""
        low, high = self.bounds(monomial)
        return (low > 0) - (high < 0)

    def terms(self, value: Expr) -> dict[Monomial, Fraction]:
        """A constant `value` as a sum, with like terms collected."""
        if value.op not in ("add", "sub"):
            number, monomial, _ = self.factored(value)
            if len(monomial) == 1 and monomial[0][1] == 1 and monomial[0][0].op == "add":
                return {each: number * share for each, share in self.terms(monomial[0][0]).items()}
            return {monomial: number} if number else {}
        found = self.terms(value.args[0])
        for monomial, number in self.terms(value.args[1]).items():
            found[monomial] = found.get(monomial, Fraction()) + (number if value.op == "add" else -number)
        return {monomial: number for monomial, number in found.items() if number}

    def _factored(self, value: Expr) -> Factored:
        match value.op, value.args:
            case "const", _:
                return value.tag, (), ()
            case "param", _ if len(set(self._ranges[value.tag])) == 1:
                return Fraction(self._ranges[value.tag][0]), (), ()
            case "opaque", (inner,):
                return self.factored(inner)
            case "mul", (left, right):
                return _times(self.factored(left), self.factored(right))
            case "div", (left, right):
                return _times(self.factored(left), self._inverted(self.factored(right)))
            case _ if not is_static(value):
                return Fraction(1), (), (value,)
            case "add" | "sub", _:
                return self._sum(self.terms(value))
            case "ln", (inner,) if (parts := self._logarithms(inner)) is not None:
                return self.factored(parts)
        atom = rebuild(value, (arg if arg.is_bool else self._tidy(arg) for arg in value.args))
        return (Fraction(1), ((atom, 1),), ()) if atom.op == value.op else self.factored(atom)

    def _tidy(self, value: Expr) -> Expr:
        number, monomial, _ = self.factored(value)
        return number * written(monomial)

    def _inverted(self, divisor: Factored) -> Factored:
        number, monomial, moving = divisor
        safe = tuple((atom, -n) for atom, n in monomial if self.sign(((atom, 1),)))
        unsafe = (((reciprocal(atom), n),) for atom, n in monomial if not self.sign(((atom, 1),)))
        return 1 / number if number else number, product_of(safe, *unsafe), tuple(map(reciprocal, moving))

    def _sum(self, terms: dict[Monomial, Fraction]) -> Factored:
        if len(terms) < 2:
            monomial, number = next(iter(terms.items()), ((), Fraction()))
            return number, monomial, ()
        ordered = sorted(terms, key=lambda monomial: _order(written(monomial)))
        total = reduce(add, (terms[each] * written(each) for each in ordered))
        if self.sign(((total, 1),)) >= 0:
            return Fraction(1), ((total, 1),), ()
        return Fraction(-1), ((reduce(add, (-terms[each] * written(each) for each in ordered)), 1),), ()

    def _logarithms(self, value: Expr) -> Expr | None:
        """The logarithm of a product of positive factors, as a sum. None if there is nothing to split."""
        number, monomial, _ = self.factored(value)
        if number == 1 and not monomial:
            return ZERO
        whole = not monomial or (number == 1 and [n for _, n in monomial] == [1])
        if whole or number <= 0 or any(self.sign(((atom, 1),)) <= 0 for atom, _ in monomial):
            return None
        return reduce(add, (n * ln(atom) for atom, n in monomial), ln(number))


def _times(first: Factored, second: Factored) -> Factored:
    return first[0] * second[0], product_of(first[1], second[1]), first[2] + second[2]


@lru_cache(maxsize=8)
def algebra_of(space: Space) -> Algebra:
    return Algebra(space)

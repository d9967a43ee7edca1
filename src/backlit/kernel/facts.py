"""Everything that a proof assumes of its unknowns."""

import math
from collections.abc import Iterable, Iterator
from enum import IntEnum
from fractions import Fraction
from functools import lru_cache

from backlit.datasheet.intervals import bounds, outward, product
from backlit.datasheet.space import Space
from backlit.kernel.products import Products
from backlit.kernel.relaxation import Ages
from backlit.kernel.unknowns import between, rounded, unknowns
from backlit.language.expr import ONE, TRUE, Expr, implies, node
from backlit.system.crossings import RATE_GRID
from backlit.system.observers import VOLTAGE_STEP
from backlit.system.shapes import is_linear, is_static, linearise

_INPUT_LEVELS = [*(sign * Fraction(10) ** power for sign in (1, -1) for power in range(-2, 3)), Fraction()]


class Precision(IntEnum):
    """How much a proof knows of products. More makes it slower, and no less sound."""

    BOUNDS = 0
    PRODUCTS = 1
    """Also how products of parameters, and signals scaled by them, relate to each other."""
    LAWS = 2
    """Also products, quotients, logarithms and exponentials of signals."""


class Facts:
    """Gives each fact once, as the formulas of one query come in."""

    def __init__(self, space: Space, precision: Precision = Precision.BOUNDS) -> None:
        self._space = space
        self._products = Products(space, laws=precision is Precision.LAWS) if precision else None
        self._ages = Ages(space)
        self._ties = [tie for tie in space.ties if precision or is_linear(tie.expr)]
        self._asked: set[Expr] = set()
        self._seen: set[Expr] = set()

    def about(self, roots: Iterable[Expr]) -> list[Expr]:
        products, found, latest = self._products, [], list(roots)
        if products:
            self._define(unknowns(*latest, seen=self._asked))
            products.watch(*latest)
            self._ages.watch(latest)
        while latest:
            leaves = unknowns(*latest, seen=self._seen)
            latest = [*self._tying(leaves), *(each for leaf in leaves for each in self._limits(leaf))]
            if products:
                latest += self._ages.about(leaves)
                products.watch(*latest)
                self._define(
                    [each for each in leaves if each not in products.parts and each not in self._asked]
                )
                latest += products.take_facts()
            found += latest
        return [fact for fact in found if fact is not TRUE]

    def _define(self, leaves: list[Expr]) -> None:
        for leaf in leaves:
            if self._products and leaf.op in ("opaque", "travel"):
                self._products.define(leaf)

    def _tying(self, leaves: list[Expr]) -> list[Expr]:
        names = {each.tag for each in leaves if each.op == "param"}
        met = [tie for tie in self._ties if names.intersection(tie.members)]
        self._ties = [tie for tie in self._ties if tie not in met]
        return [between(linearise(tie.expr), tie.low, tie.high) for tie in met]

    def _limits(self, leaf: Expr) -> tuple[Expr, ...]:
        if self._products and leaf in self._products.parts and not is_static(leaf):
            return ()
        return _limits(leaf, self._space, bool(self._products))


def facts(roots: Iterable[Expr], space: Space, precision: Precision = Precision.BOUNDS) -> list[Expr]:
    return Facts(space, precision).about(roots)


@lru_cache(maxsize=8192)
def _limits(leaf: Expr, space: Space, exact: bool) -> tuple[Expr, ...]:
    match leaf.op, leaf.args:
        case "param", _:
            return (between(leaf, *space.ranges[leaf.tag]),)
        case "opaque", _:
            return (between(leaf, *rounded(bounds(leaf, space.ranges))),)
        case "truncate", (voltage,):
            return (between(leaf - voltage, -VOLTAGE_STEP, VOLTAGE_STEP),)
        case "travel", _:
            return tuple(_travels(leaf, space, exact))
    return ()


def _travels(leaf: Expr, space: Space, exact: bool) -> Iterator[Expr]:
    """A travel is level·gain·seconds. It is bounded in steps of the level."""
    level, gain, seconds = leaf.args
    gains, passes = bounds(gain, space.ranges), seconds >= 0
    if level is ONE:
        yield implies(passes, between(leaf, *rounded(gains), seconds))
        return
    for step in _INPUT_LEVELS:
        for test, side in ((level >= step, (step, math.inf)), (level <= step, (-math.inf, step))):
            if exact and gains[0] > 0:
                low, high = side
                yield implies(test & passes, between(leaf, low, high, node("travel", (ONE, gain, seconds))))
            else:
                yield implies(
                    test & passes, between(leaf, *outward(product(side, gains), RATE_GRID), seconds)
                )

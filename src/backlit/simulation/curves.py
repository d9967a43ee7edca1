"""A value over the ticks to come: a straight line plus decaying exponentials.

Compiled code runs on curves as it does on numbers, which gives the curve of any linear expression.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import TypeAlias

Decay = tuple[float, int]
"""The share that an exponential loses in a tick, and the ticks for which it has run."""

Number: TypeAlias = int | Fraction

_BITS = 128
_HORIZON = 1 << 84
"""Ticks: six centuries."""


class Curve:
    __slots__ = ("decays", "slope", "start")

    def __init__(self, start: Number, slope: Number = 0, decays: Mapping[Decay, int] | None = None) -> None:
        self.start, self.slope = start, slope
        self.decays = {decay: size for decay, size in decays.items() if size} if decays else {}

    def at(self, ticks: int) -> Number:
        """What is left of the exponentials is rounded up, so an asymptote is never reached."""
        left = 0
        for (rate, age), size in self.decays.items():
            left += size * _remaining(rate, age + ticks)
        return self.start + self.slope * ticks + (left >> _BITS if left < 0 else -(-left >> _BITS))

    def later(self, ticks: int) -> "Curve":
        decays = {(rate, age + ticks): size for (rate, age), size in self.decays.items()}
        return Curve(self.start + self.slope * ticks, self.slope, decays)

    def derivative(self) -> "Curve":
        return Curve(self.slope, 0, {decay: round(-size * decay[0]) for decay, size in self.decays.items()})

    def bending(self, ticks: int) -> float:
        """A bound on the size of the second derivative, from then on."""
        return sum(abs(size) * r * r * math.exp(-r * (age + ticks)) for (r, age), size in self.decays.items())

    def sign(self) -> int:
        """Now, or if it is 0 now, once it has moved."""
        for ticks in (0, 1, 1 << 20, 1 << 40):
            if value := self.at(ticks):
                return 1 if value > 0 else -1
        return 0

    def turns(self) -> list[int]:
        """The ticks just after which it changes direction."""
        terms = {0.0: float(self.slope)}
        for (rate, age), size in self.decays.items():
            terms[rate] = terms.get(rate, 0) - size * rate * math.exp(-rate * age)
        return [int(each) for each in _roots(sorted(each for each in terms.items() if each[1]))]

    def crossing(self, holds: bool, before: int | None = None) -> int | None:
        """The first tick, if there is one `before` that, at which `self >= 0` is no longer as `holds`."""

        def crossed(ticks: int) -> bool:
            return (self.at(ticks) >= 0) != holds

        last = _HORIZON if before is None else before - 1
        if last < 1 or not (self.slope or self.decays):
            return None
        if crossed(1):
            return 1
        if self._stays(holds, last):
            return None
        turns = (ticks for each in self.turns() for ticks in (each, each + 1) if 1 < ticks < last)
        for low, high in pairwise([1, *turns, last]):
            if high > low and crossed(high):
                return _first(crossed, low, high, self._estimate(low))
        return None

    def _stays(self, holds: bool, last: int) -> bool:
        """Whether it is clear of 0 until `last` even with each of its terms at its worse end."""
        worst = min if holds else max
        left = 0
        for (rate, age), size in self.decays.items():
            left += worst(size * _remaining(rate, age), size * _remaining(rate, age + last))
        value = self.start + worst(0, self.slope * last) + (left >> _BITS)
        return value > 1 if holds else value < -2

    def _estimate(self, low: int) -> int:
        if not self.decays:
            return int(-self.start // self.slope)
        (rate, age), size = next(iter(self.decays.items()))
        if self.slope or len(self.decays) > 1 or self.start * size >= 0:
            return low
        return int(math.log(-size / self.start) / rate) - age

    def _moved(self, start: Number, slope: Number) -> "Curve":
        """The same exponentials on another line."""
        curve = object.__new__(Curve)
        curve.start, curve.slope, curve.decays = start, slope, self.decays
        return curve

    def __add__(self, other: "Curve | Number") -> "Curve":
        if not isinstance(other, Curve):
            return self._moved(self.start + other, self.slope)
        decays = self.decays | {key: size + self.decays.get(key, 0) for key, size in other.decays.items()}
        return Curve(self.start + other.start, self.slope + other.slope, decays)

    def __mul__(self, factor: Number) -> "Curve":
        decays = {decay: round(size * factor) for decay, size in self.decays.items()}
        return Curve(self.start * factor, self.slope * factor, decays)

    __radd__, __rmul__ = __add__, __mul__

    def __floordiv__(self, divisor: int) -> "Curve":
        # A slope is multiplied by very many ticks, so it is not rounded.
        slope = Fraction(self.slope, divisor) if self.slope % divisor else self.slope // divisor
        return Curve(
            self.start // divisor, slope, {key: size // divisor for key, size in self.decays.items()}
        )

    def __sub__(self, other: "Curve | Number") -> "Curve":
        if not isinstance(other, Curve):
            return self._moved(self.start - other, self.slope)
        if not other.decays:
            return self._moved(self.start - other.start, self.slope - other.slope)
        decays = self.decays | {key: self.decays.get(key, 0) - size for key, size in other.decays.items()}
        return Curve(self.start - other.start, self.slope - other.slope, decays)

    def __rsub__(self, other: Number) -> "Curve":
        return self * -1 + other

    def __ge__(self, other: "Curve | Number") -> bool:
        """A comparison is of this instant, whereas min and max take the operand that is about to win."""
        return (self - other).at(0) >= 0

    def __le__(self, other: "Curve | Number") -> bool:
        return (self - other).at(0) <= 0

    def __gt__(self, other: "Curve | Number") -> bool:
        return (self - other).sign() > 0

    def __lt__(self, other: "Curve | Number") -> bool:
        return (self - other).sign() < 0


def as_curve(value: Curve | Number) -> Curve:
    return value if isinstance(value, Curve) else Curve(value)


def corner(gap: Curve | Number, before: int | None) -> int | None:
    """The first tick at which a min or a max has changed its operand, or else `before`."""
    if not isinstance(gap, Curve):
        return before
    return (gap if gap.sign() >= 0 else gap * -1).crossing(True, before) or before


@lru_cache(maxsize=64)
def _remaining(rate: float, ticks: int) -> int:
    exponent = -rate * ticks
    if exponent > -0.5:
        return (1 << _BITS) + int(math.ldexp(math.expm1(exponent), _BITS))
    return max(int(math.ldexp(math.exp(exponent), _BITS)), 1)


def _first(crossed: Callable[[int], bool], low: int, high: int, estimate: int) -> int:
    """It is false at `low` and true at `high`. The bracket is sought outwards from `estimate`."""
    probe, stride = min(max(estimate, low + 1), high - 1), 1
    while high - low > 1:
        if not low < probe < high:
            probe, stride = (low + high) // 2, high - low
        if crossed(probe):
            high, probe = probe, probe - stride
        else:
            low, probe = probe, probe + stride
        stride *= 16
    return high


def _roots(terms: list[tuple[float, float]]) -> Iterator[float]:
    """The positive roots of a sum of size·exp(-rate·t), whose terms come by rising rate.

    Divided by its first exponential, it is monotone between the roots of a sum with one term fewer.
    """
    if len(terms) < 2:
        return
    (slowest, constant), *rest = terms
    rest = [(rate - slowest, size) for rate, size in rest]
    if len(rest) == 1:
        ((rate, size),) = rest
        if -size / constant > 1:
            yield math.log(-size / constant) / rate
        return

    def positive(time: float) -> bool:
        return constant + sum(size * math.exp(-rate * time) for rate, size in rest) > 0

    for low, high in pairwise([0, *_roots([(rate, -size * rate) for rate, size in rest]), _HORIZON]):
        if (wanted := positive(high)) != positive(low):
            yield _first(lambda ticks: positive(ticks) == wanted, int(low), math.ceil(high), int(low))

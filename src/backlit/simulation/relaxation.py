"""The closed forms of one RC node, and of two that a resistor joins. Times are ticks."""

import math
from dataclasses import dataclass
from fractions import Fraction

from backlit.simulation.curves import Curve

_DETUNING = 1 + Fraction(1, 10**8)
"""One node that drives another of the very same time constant is taken to differ from it by this factor."""


@dataclass(frozen=True)
class Law:
    """A node moves by `push - leak * own + pull * other` in a tick, where `leak >= pull >= 0`."""

    push: Fraction
    leak: Fraction = Fraction()
    pull: Fraction = Fraction()

    def rate(self, own: Curve, other: Curve) -> Curve:
        return own * -self.leak + other * self.pull + self.push


def driven(law: Law, level: int, other: Curve) -> Curve:
    """A node that starts at `level`, while the other one follows a known curve."""
    if not law.leak:
        return Curve(level, math.floor(law.push))
    leak = law.leak
    if not law.pull:
        final = round(law.push / leak)
        return Curve(final, 0, {(float(leak), 0): level - final})
    slope = other.slope * law.pull / leak
    start = round((law.push + law.pull * other.start - slope) / leak)
    if any(math.isclose(rate, leak, rel_tol=5e-9) for rate, _ in other.decays):
        leak *= _DETUNING
    echoes = {key: round(size * law.pull / (leak - Fraction(key[0]))) for key, size in other.decays.items()}
    return Curve(start, math.floor(slope), echoes | {(float(leak), 0): level - start - sum(echoes.values())})


def together(laws: tuple[Law, Law], levels: tuple[int, int]) -> tuple[Curve, Curve]:
    """Two nodes, of which neither rests on a limit."""
    first, second = laws
    if not first.pull:
        leader = driven(first, levels[0], Curve(0))
        return leader, driven(second, levels[1], leader)
    if not second.pull:
        leader, follower = together((second, first), (levels[1], levels[0]))
        return follower, leader
    return _coupled(first, second, *levels), _coupled(second, first, *reversed(levels))


def _coupled(own: Law, other: Law, level: int, other_level: int) -> Curve:
    rate = own.push - own.leak * level + own.pull * other_level
    total, determinant = own.leak + other.leak, own.leak * other.leak - own.pull * other.pull
    net = own.push * other.leak + other.push * own.pull
    if not determinant:
        # No charge leaks away, so both end up on parallel ramps.
        size = round((net / total - rate) / total)
        return Curve(level - size, math.floor(net / total), {(float(total), 0): size})
    fast = (total + Fraction(math.sqrt(total * total - 4 * determinant))) / 2
    slow, final = determinant / fast, round(net / determinant)
    size = round((-rate - slow * (level - final)) / (fast - slow))
    return Curve(final, 0, {(float(fast), 0): size}) + Curve(0, 0, {(float(slow), 0): level - final - size})

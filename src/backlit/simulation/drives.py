"""The shapes that an input can be given. Each is applied as a staircase."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

RAMP_STEPS = 200
ARCH_STEPS = 12
_FOOT = Fraction()
_MICROVOLT = Fraction(1, 10**6)

Point = tuple[Fraction, Fraction | None]
"""Seconds into a shape, and the level from then on."""


@dataclass(frozen=True)
class Ramp:
    start: Fraction
    end: Fraction
    seconds: Fraction

    def points(self, thresholds: Sequence[Fraction]) -> list[Point]:
        """Even stairs, and one just past each threshold, at the moment that the line crosses it."""
        span = self.end - self.start
        shares = {Fraction(step, RAMP_STEPS) for step in range(RAMP_STEPS + 1)}
        if span:
            nudge = _MICROVOLT if span > 0 else -_MICROVOLT
            shares |= {(level + nudge - self.start) / span for level in thresholds}
        return [
            (share * self.seconds, self.start + share * span) for share in sorted(shares) if 0 <= share <= 1
        ]


@dataclass(frozen=True)
class Pulses:
    high: Fraction | None
    low: Fraction | None
    period: Fraction
    width: Fraction

    def points(self, thresholds: Sequence[Fraction]) -> list[Point]:
        points = [(Fraction(), self.high)] if self.width else []
        return [*points, (self.width, self.low)] if self.width < self.period else points


@dataclass(frozen=True)
class RectifiedSine:
    """Arches that leave `start`, turn at `end`, and are back after `period`."""

    start: Fraction
    end: Fraction
    period: Fraction

    def points(self, thresholds: Sequence[Fraction]) -> list[Point]:
        """Even stairs, split where the curve crosses a threshold. Each is at the level of its middle."""
        span = self.end - self.start
        heights = [(level - self.start) / span for level in thresholds if span]
        rising = {(step + 0.5) / ARCH_STEPS for step in range(ARCH_STEPS // 2)}
        rising |= {math.asin(height) / math.pi for height in heights if 0 < height < 1}
        edges = sorted({_tidy(share) for each in rising for share in (each, 1 - each)} - {0, 1})
        stairs = [(edge, _tidy(math.sin(math.pi * (edge + end) / 2))) for edge, end in pairwise(edges)]
        return [
            (share * self.period, self.start + height * span)
            for share, height in [(_FOOT, _FOOT), *stairs, (edges[-1], _FOOT)]
        ]


Periodic = Pulses | RectifiedSine
Drive = Fraction | Ramp | Periodic | None
"""None leaves the pin open, or to the chip."""


def stated_levels(drive: Drive) -> list[Fraction | None]:
    """The levels that the user wrote."""
    if isinstance(drive, Ramp | RectifiedSine):
        return [drive.start, drive.end]
    return [drive.high, drive.low] if isinstance(drive, Pulses) else [drive]


def _tidy(share: float) -> Fraction:
    return Fraction(round(share * 10**9), 10**9)

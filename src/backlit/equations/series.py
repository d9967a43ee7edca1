"""The preferred values of IEC 60063."""

import math
from fractions import Fraction
from typing import Literal

Rounding = Literal["nearest", "up", "down"]

# The series up to E24 predate the rule that gives the finer ones.
_E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)
_E192 = [920 if step == 185 else round(100 * 10 ** (step / 192)) for step in range(192)]

SERIES = {f"E{24 // stride}": [Fraction(each, 10) for each in _E24[::stride]] for stride in (8, 4, 2, 1)} | {
    f"E{192 // stride}": [Fraction(each, 100) for each in _E192[::stride]] for stride in (4, 2, 1)
}


def preferred(value: float, series: str, rounding: Rounding = "nearest") -> float:
    """The value of `series` that is nearest in ratio, or the next one up or down."""
    decade = math.floor(math.log10(value))
    options = [
        float(each * Fraction(10) ** power)
        for power in (decade - 1, decade, decade + 1)
        for each in SERIES[series]
    ]
    if rounding == "up":
        return min(each for each in options if each >= value * (1 - 1e-9))
    if rounding == "down":
        return max(each for each in options if each <= value * (1 + 1e-9))
    return min(options, key=lambda each: abs(math.log(each / value)))

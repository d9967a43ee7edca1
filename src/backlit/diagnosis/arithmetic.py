"""Arithmetic on numbers that are known only within bounds."""

from functools import reduce
from typing import Any

import numpy as np

from backlit.diagnosis.spans import FOREVER, TICKS_PER_SECOND

Bounds = tuple[Any, Any]
"""The least and the most: two numbers, or two arrays. NaN is no bound."""

ANYTHING = (-np.inf, np.inf)
TIMEBASE_ERROR = 1e-3


def ticks(seconds: tuple[float, float]) -> tuple[int, int]:
    """A duration as the instrument's clock may measure it."""
    low, high = (min(max(each * TICKS_PER_SECOND, 0), FOREVER // 2) for each in seconds)
    return int(low * (1 - TIMEBASE_ERROR)), int(high * (1 + TIMEBASE_ERROR)) + (high > 0)


def or_infinite(bounds: Bounds) -> Bounds:
    low, high = bounds
    return np.fmax(low, -np.inf), np.fmin(high, np.inf)


def arithmetic(op: str, *args: Bounds) -> Bounds:
    with np.errstate(all="ignore"):
        match op, args:
            case "add", ((a, b), (c, d)):
                return a + c, b + d
            case "sub", ((a, b), (c, d)):
                return a - d, b - c
            case "min", ((a, b), (c, d)):
                return np.minimum(a, c), np.fmin(b, d)
            case "max", ((a, b), (c, d)):
                return np.fmax(a, c), np.maximum(b, d)
            case "mul", ((a, b), (c, d)):
                corners = (
                    [a * c, a * d] if a is b or (np.ndim(a) == 0 and a == b) else [a * c, a * d, b * c, b * d]
                )
                return reduce(np.minimum, corners), reduce(np.maximum, corners)
            case "div", (first, (c, d)):
                one = np.where(c * d > 0, 1, np.nan)
                return arithmetic("mul", first, (one / d, one / c))
            case "ln" | "exp", ((a, b),):
                return (np.log(a), np.log(b)) if op == "ln" else (np.exp(a), np.exp(b))
            case "if", ((surely, possibly), (a, b), (c, d)):
                either = np.minimum(a, c), np.maximum(b, d)
                low, high = (
                    np.where(surely > 0, then, np.where(possibly < 1, otherwise, both))
                    for then, otherwise, both in zip((a, b), (c, d), either, strict=True)
                )
                return low, high
    return ANYTHING

"""Judges `slope`. No capture shows one at an instant, but it does show how far the pin goes meanwhile."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from backlit.diagnosis import values
from backlit.diagnosis.arithmetic import TIMEBASE_ERROR, or_infinite
from backlit.diagnosis.observation import Floats, Steps
from backlit.diagnosis.spans import NEVER, TICKS_PER_SECOND, Mask, Spans, Ticks
from backlit.diagnosis.terms import Jumps, assuming, moves
from backlit.diagnosis.values import Known
from backlit.language.expr import Expr, walk
from backlit.language.names import forced

_MOST_POINTS = 2000


class Travel(NamedTuple):
    broken: Spans
    """Instants by which the pin has surely fallen behind a slope that it must keep."""
    was_judged: bool


class _Rate(NamedTuple):
    """The least slope over time. For an upper limit it is that of the pin's negative."""

    times: Ticks
    least: Floats
    distance: Floats
    """Its integral."""
    known: Spans
    rising: Spans
    slack: float


@cache
def limits_in(formula: Expr) -> list[Expr]:
    """The comparisons of a ramp's slope, and their negations, that `formula` can require."""
    if formula.op == "and" or (formula.op == "not" and formula.args[0].op == "and"):
        parts = formula.args if formula.op == "and" else [~each for each in formula.args[0].args]
        return list(dict.fromkeys(limit for each in parts for limit in limits_in(each)))
    atom = formula.args[0] if formula.op == "not" else formula
    slopes = [each for each in walk(atom) if each.op == "slope"] if atom.op == "ge" else []
    return [formula] if len(slopes) == 1 and slopes[0] in atom.args and slopes[0].tag else []


def travel(know: Known, formula: Expr) -> Travel:
    """Holds the pins against each slope, wherever `formula` surely requires it."""
    broken, was_judged = NEVER, False
    for limit in limits_in(formula):
        slope, _, sign = _sides(limit)
        (pin,), seen = slope.args, know.seen
        if pin.tag not in seen.probes.channels or seen.analog(pin.tag) is None:
            continue
        required = know.value(assuming(formula, ~limit)).false - seen.unseen(pin.tag)
        if not required or (rate := know.ask(_rate, limit)) is None:
            continue
        required &= rate.known
        if pin.tag in seen.sheet.inputs:
            # A forced pin has no slope, yet goes wherever it is put.
            required &= rate.rising | know.value(forced(pin)).false
        for behind in _behind(know, seen.ramp(pin.tag), sign, slope.tag, rate, required):
            broken, was_judged = broken | behind, True
    return Travel(broken, was_judged)


def _sides(limit: Expr) -> tuple[Expr, Expr, int]:
    """The slope, its limit, and 1 if that is a lower one or else -1."""
    left, right = limit.args[0].args[::-1] if limit.op == "not" else limit.args
    return (left, right, 1) if left.op == "slope" else (right, left, -1)


def _rate(know: Known, limit: Expr) -> _Rate | None:
    _, value, sign = _sides(limit)
    times = values.merged(values.turning_points(value, know), know.seen.end)
    starts, ends = times[:-1], times[1:]
    least = sign * values.over(value, know, starts, ends, between_events=True)[sign < 0]
    if not (finite := np.isfinite(least)).any():
        return None
    least = np.where(finite, least, 0)
    least -= np.abs(least) * TIMEBASE_ERROR
    distance = np.append(0, np.cumsum(least * (ends - starts) / TICKS_PER_SECOND))
    known, rising = (Spans.of(starts[each], ends[each]) for each in (finite, least > 0))
    blur = max(map(know.seen.blur, know.seen.probes.channels.values()))
    return _Rate(times, least, distance, known, rising, 2 * np.abs(least).max() * blur / TICKS_PER_SECOND)


def _behind(
    know: Known, pin: Steps, sign: int, jumps: Jumps, rate: _Rate, required: Spans
) -> Iterator[Spans]:
    """Gives nothing if there is no stretch to judge."""
    times = _points(pin.times, required)
    low, high = or_infinite(pin.at(times))
    low, high = (low, high) if sign > 0 else (-high, -low)
    starts, ends = times[:-1], times[1:]
    distance = np.interp(times, rate.times, rate.distance)
    joined = required.covers(starts, ends + 1)
    if joined.any() and jumps.targets(sign):
        joined &= ~_may_jump(know, jumps, sign, rate, times, low, high)
    if not joined.any():
        return
    # Less the distance that it owes, the pin never falls within a stretch. Ranks keep stretches apart.
    ahead, rank = np.unique(low - distance, return_inverse=True)
    floor = np.append(0, np.cumsum(~joined)) * len(ahead)
    best = ahead[np.maximum.accumulate(floor + rank) - floor]
    late = high - distance + rate.slack < best
    first = times[late & ~np.append(False, late[:-1] & joined)]
    yield Spans.of(first, first + 1)


def _points(samples: Ticks, required: Spans) -> Ticks:
    """The ends of the longest stretches, and samples within them."""
    longest = np.sort(np.argsort(required.ends - required.starts)[-_MOST_POINTS // 8 :])
    starts, ends = required.starts[longest], required.ends[longest] - 1
    first, last = samples.searchsorted(starts), samples.searchsorted(ends, "right") - 1
    shares = np.linspace(0, 1, _MOST_POINTS // max(len(starts), 1))
    within = np.rint(first[:, None] + np.outer(last - first, shares)).astype(int)[first <= last]
    return np.unique(np.concatenate([starts, ends, samples[within.ravel()]]))


def _may_jump(
    know: Known, jumps: Jumps, sign: int, rate: _Rate, times: Ticks, low: Floats, high: Floats
) -> Mask:
    """Between each two times, whether a limit may have moved in and taken the pin back with it."""
    starts, ends = times[:-1], times[1:]
    seconds = (ends - starts) / TICKS_PER_SECOND
    least = Steps(rate.times, rate.least, rate.least).over(starts, ends)[0]
    sunk, regained = np.fmin(least, 0) * seconds, max(sign * jumps.rates[sign > 0], 0) * seconds
    found = np.zeros(len(starts), dtype=bool)
    for target in jumps.targets(sign):
        bottom, top = or_infinite(values.over(target, know, starts, ends))
        if sign < 0:
            # A floor gives way to a ceiling that is under it.
            bottom, top = -top, -bottom if moves(target) else np.inf
        near = (high[1:] >= bottom + sunk) & (low[1:] <= top + regained)
        # An unseen limit that the pin rides on has a slope of its own, unless it is driven from outside.
        rides = np.isinf(bottom) & ((least > 0) | _is_the_chips_own(target, know))
        found |= np.where(rides, high[1:] < low[:-1], near)
    return found


def _is_the_chips_own(target: Expr, know: Known) -> bool:
    pins: Sequence[Expr] = [each for each in values.leaves(target) if each.op == "pin"]
    return all(each.tag not in know.seen.sheet.inputs or know.value(forced(each)).false for each in pins)

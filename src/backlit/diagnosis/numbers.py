"""Comparisons of numbers that are known only within bounds."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache, reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from backlit.diagnosis.observation import Observation, Steps, sliced
from backlit.diagnosis.spans import FOREVER, TICKS_PER_SECOND, Mask, Spans, Ticks
from backlit.diagnosis.terms import conjuncts, edges_in, moves
from backlit.diagnosis.truth import CERTAIN, UNKNOWN, Truth, Windows
from backlit.language.expr import Expr, leaf_names, walk
from backlit.language.temporal import TEMPORAL_OPS, rose

if TYPE_CHECKING:
    from backlit.diagnosis.knowledge import Knowledge

Bounds = tuple[Any, Any]
"""The least and the most: two numbers, or two arrays."""

_ANYTHING = (-np.inf, np.inf)
_TIMEBASE_ERROR = 1e-3


def ticks(seconds: tuple[float, float]) -> tuple[int, int]:
    """A duration as the instrument's clock may measure it."""
    low, high = (min(max(each * TICKS_PER_SECOND, 0), FOREVER // 2) for each in seconds)
    return int(low * (1 - _TIMEBASE_ERROR)), int(high * (1 + _TIMEBASE_ERROR)) + (high > 0)


def arithmetic(op: str, *args: Bounds) -> Bounds:
    with np.errstate(all="ignore"):
        match op, args:
            case "add", ((a, b), (c, d)):
                return a + c, b + d
            case "sub", ((a, b), (c, d)):
                return a - d, b - c
            case "min" | "max", ((a, b), (c, d)):
                pick = np.minimum if op == "min" else np.maximum
                return pick(a, c), pick(b, d)
            case "mul", ((a, b), (c, d)):
                corners = (
                    [a * c, a * d] if a is b or (np.ndim(a) == 0 and a == b) else [a * c, a * d, b * c, b * d]
                )
                return reduce(np.minimum, corners), reduce(np.maximum, corners)
            case "div", (first, (c, d)) if np.all(c * d > 0):
                return arithmetic("mul", first, (1 / d, 1 / c))
            case "ln" | "exp", ((a, b),):
                return (np.log(a), np.log(b)) if op == "ln" else (np.exp(a), np.exp(b))
    return _ANYTHING


@cache
def _leaves(expr: Expr) -> list[Expr]:
    """What moves in a comparison, or in a sum."""
    return [each for each in walk(expr, leaves=TEMPORAL_OPS) if each.op == "pin" or each.op in TEMPORAL_OPS]


def _evaluate(expr: Expr, know: Knowledge, moving: Mapping[Expr, Bounds]) -> Bounds:
    if not moves(expr):
        return know.limits(expr)
    if expr.op == "pin" or expr.op in TEMPORAL_OPS:
        return moving.get(expr, _ANYTHING)
    return arithmetic(expr.op, *(_evaluate(arg, know, moving) for arg in expr.args))


def _tabulate(expr: Expr, know: Knowledge) -> tuple[Ticks, dict[Expr, Bounds]] | None:
    """The times at which anything that `expr` reads can change, and the bounds from each to the next."""
    steps = {}
    for leaf in _leaves(expr):
        own = (
            know.seen.analog(leaf.tag)
            if leaf.op == "pin"
            else _count(leaf, know)
            if leaf.op == "count"
            else None
        )
        if own is not None:
            steps[leaf] = own
    axes = list({id(each.times): each.times for each in steps.values()}.values())
    timed = [leaf for leaf in _leaves(expr) if leaf.op == "duration"]
    axes += [know.value(leaf.args[0]).true.edges.clip(0, know.seen.end) for leaf in timed if not steps]
    if not axes:
        return None
    longest = max(axes, key=len)
    others = [each for each in axes if each is not longest and not _is_a_hold(each, know.seen)]
    times = np.unique(np.concatenate([longest, *others])) if others else longest
    moving: dict[Expr, Bounds] = {}
    for leaf, each in steps.items():
        moving[leaf] = (
            (each.low[0], each.high[0]) if _is_a_hold(each.times, know.seen) else each.on(times)[1:]
        )
    for leaf in _leaves(expr):
        if leaf.op in ("duration", "value_at"):
            moving[leaf] = (_duration if leaf.op == "duration" else _value_at)(leaf, know, times)
    return times, moving


def _is_a_hold(times: Ticks, seen: Observation) -> bool:
    return len(times) == 2 and times[0] == 0 and times[1] == seen.end


def compare(atom: Expr, know: Knowledge) -> Truth:
    """`left >= right`, for every value that the bounds allow."""
    if not moves(atom):
        (a, b), (c, d) = map(know.limits, atom.args)
        return CERTAIN if a >= d else ~CERTAIN if b < c else UNKNOWN
    phases = [leaf.args[-1] for leaf in _leaves(atom) if leaf.op in ("duration", "value_at")]
    if not all(know.value(each).true for each in phases) or not (table := _tabulate(atom, know)):
        return UNKNOWN
    times, moving = table
    (a, b), (c, d) = (_evaluate(side, know, moving) for side in atom.args)
    cells = len(times) - 1
    true, false = (np.broadcast_to(each, cells) for each in (a >= d, b < c))

    def once(last: Ticks, first: Ticks) -> Mask:
        """The samples move one way between the two cells."""
        between = first - last - 1
        if not (between > 1).any():
            return np.asarray(between <= 1)
        with np.errstate(invalid="ignore"):
            slope = np.diff(np.broadcast_to(a - d, cells))
        ups, downs = (np.append(0, np.cumsum(~each, dtype=np.int32)) for each in (slope <= 0, slope >= 0))
        inner = np.minimum(last + 1, first - 1)
        return np.asarray((ups[first - 1] == ups[inner]) | (downs[first - 1] == downs[inner]))

    seen = know.seen
    read = (each.args[0] if each.op == "value_at" else each for each in _leaves(atom))
    pins = leaf_names("pin", *(each for each in read if each.op not in TEMPORAL_OPS))
    lag = max(map(seen.lag, pins), default=0)
    blur = max(
        (seen.blur(seen.probes.channels[pin]) for pin in pins if pin in seen.probes.channels), default=0
    )
    if not know.wants_edges(atom):
        return seen.at_samples(
            pins, sliced(times[:-1], times[1:], true, false, lag, blur, lambda a, _: a < 0)
        )
    return seen.at_samples(pins, sliced(times[:-1], times[1:], true, false, lag, blur, once))


def _latest(instants: Ticks, times: Ticks) -> Ticks:
    """For each time, the last of the instants at or before it."""
    return np.append(instants, -FOREVER)[instants.searchsorted(times, "right") - 1]


def _duration(leaf: Expr, know: Knowledge, times: Ticks) -> Bounds:
    state, starts, ends = know.value(leaf.args[0]), times[:-1], times[1:]
    least = np.where(state.true.covers(starts, ends), starts - _latest(state.true.starts, starts), 0)
    most = np.where(state.false.covers(starts, ends), 0, ends - _latest(state.false.ends, starts))
    return least * ((1 - _TIMEBASE_ERROR) / TICKS_PER_SECOND), most * (
        (1 + _TIMEBASE_ERROR) / TICKS_PER_SECOND
    )


def _value_at(leaf: Expr, know: Knowledge, times: Ticks) -> Bounds:
    """Known only while the phase surely lasts, and then by all that the value was while it may have begun."""
    value, phase = leaf.args[0], know.value(leaf.args[1])
    rises, table = phase.rises(), _tabulate(value, know)
    if not rises.size or table is None:
        return _ANYTHING
    own_times, moving = table
    low, high = (
        np.append(np.broadcast_to(e, len(own_times) - 1), np.nan) for e in _evaluate(value, know, moving)
    )
    lag = max(map(know.seen.lag, leaf_names("pin", value)), default=0)
    first = own_times.searchsorted(rises.starts - lag, "right") - 1
    last = own_times.searchsorted(rises.ends, "right") - 1
    marks = np.column_stack((np.maximum(first, 0), np.minimum(last + 1, len(low) - 1))).ravel()
    which = rises.ends.searchsorted(times[:-1] + 1, "right") - 1
    usable = (which >= 0) & (first[which] >= 0) & phase.true.covers(rises.ends[which] - 1, times[1:])
    extremes = np.minimum.reduceat(low, marks)[::2], np.maximum.reduceat(high, marks)[::2]
    return np.where(usable, extremes[0][which], -np.inf), np.where(usable, extremes[1][which], np.inf)


def _count(leaf: Expr, know: Knowledge) -> Steps | None:
    event, reset, *downs = leaf.args
    state, resets = know.value(event), know.value(reset)
    if not (state.false or resets.true):
        return None

    # The fewest: the sure events since the last instant at which it may have been reset or counted down.
    possible, occurrences = ~state.false, (state.true | know.moments(event).last_instants).starts
    which, first = np.unique(possible.starts.searchsorted(occurrences, "right") - 1, return_index=True)
    sure = Windows(possible.starts[which], occurrences[first] + 1)
    sure = sure.chosen(sure.starts > -FOREVER)
    unbroken = reduce(Spans.__and__, (know.value(rose(each)).false for each in downs), resets.false)

    # The most: every chance of an event since the last sure reset.
    chances = ~know.value(rose(event)).false
    clean = next(
        (know.value(each).clean for each in conjuncts(event) if each in edges_in(event)), state.clean
    )
    sure_resets = Windows.joined([know.moments(reset), Windows(resets.true.ends - 1, resets.true.ends)])
    order = sure_resets.ends.argsort(kind="stable")
    settled, not_before = sure_resets.ends[order], np.maximum.accumulate(sure_resets.starts[order])

    whole = Spans.between(0, know.seen.end).edges
    marks = [whole, sure.ends, unbroken.edges, chances.starts, settled, resets.true.starts]
    times = np.unique(np.concatenate(marks).clip(0, know.seen.end))
    now = times[:-1]
    begun = sure.starts.searchsorted(_latest(unbroken.starts, now))
    fewest = np.where(unbroken.has(now), np.maximum(sure.ends.searchsorted(now, "right") - begun, 0), 0)
    cleared = np.append(not_before, -FOREVER)[settled.searchsorted(now, "right") - 1]
    oldest, newest = chances.ends.searchsorted(cleared, "right"), chances.starts.searchsorted(now, "right")
    unbounded = np.append(0, np.cumsum(~clean.covers(chances.starts, chances.ends)))
    is_bounded = (cleared > -FOREVER) & (unbounded[np.maximum(newest, oldest)] == unbounded[oldest])
    most = np.where(resets.true.has(now), 0, np.where(is_bounded, np.maximum(newest - oldest, 0), np.inf))
    return Steps(times, fewest.astype(float), most)

"""What a capture shows of a value that moves: its bounds over any stretch of time."""

from collections.abc import Callable, Mapping
from functools import cache, reduce
from typing import Any, Protocol, TypeVar

import numpy as np

from backlit.diagnosis.arithmetic import ANYTHING, TIMEBASE_ERROR, Bounds, arithmetic
from backlit.diagnosis.observation import Observation, Steps
from backlit.diagnosis.spans import FOREVER, TICKS_PER_SECOND, Spans, Ticks
from backlit.diagnosis.terms import LEAVES, conjuncts, edges_in, is_instant, moves
from backlit.diagnosis.truth import Truth, Windows
from backlit.language.expr import Expr
from backlit.language.temporal import rose

Result = TypeVar("Result")


class Known(Protocol):
    """What is known of the conditions and the parameters."""

    seen: Observation

    def ask(self, question: Callable[[Any, Expr], Result], expr: Expr) -> Result: ...

    def value(self, expr: Expr) -> Truth: ...

    def limits(self, expr: Expr) -> tuple[float, float]: ...

    def moments(self, expr: Expr) -> Windows: ...

    def wants_edges(self, atom: Expr) -> bool: ...


@cache
def leaves(value: Expr) -> tuple[Expr, ...]:
    """What moves in a value: pins, operators on the past, and the conditions that it chooses by."""
    if not moves(value):
        return ()
    if value.is_bool or value.op in LEAVES:
        return (value,)
    return tuple(dict.fromkeys(leaf for arg in value.args for leaf in leaves(arg)))


def evaluate(value: Expr, know: Known, moving: Mapping[Expr, Bounds]) -> Bounds:
    """`moving` has the bounds of its leaves. A condition counts as 1 or 0."""
    if not moves(value):
        return know.limits(value)
    if value.is_bool or value.op in LEAVES:
        return moving.get(value, ANYTHING)
    return arithmetic(value.op, *(evaluate(arg, know, moving) for arg in value.args))


def over(value: Expr, know: Known, starts: Ticks, ends: Ticks, between_events: bool = False) -> Bounds:
    """For each interval, bounds on all that the chip may have taken `value` to be in it.

    `between_events`, a sampled ramp may be further on than it shows: see `Observation.ramp`.
    """
    moving = {each: leaf_over(each, know, starts, ends, between_events) for each in leaves(value)}
    low, high = evaluate(value, know, moving)
    return np.broadcast_to(low, len(starts)), np.broadcast_to(high, len(starts))


def leaf_over(leaf: Expr, know: Known, starts: Ticks, ends: Ticks, between_events: bool = False) -> Bounds:
    if leaf.is_bool:
        known = know.value(leaf)
        return known.true.covers(starts, ends), ~known.false.covers(starts, ends)
    if leaf.op == "duration":
        return _duration(leaf.args[0], know, starts, ends)
    if (steps := steps_of(leaf, know)) is None:
        return ANYTHING
    if leaf.op != "pin":
        return steps.over(starts, ends)
    steps = know.seen.ramp(leaf.tag) if between_events else steps
    low, high = steps.over(starts - know.seen.lag(leaf.tag), ends)
    unseen = know.seen.unseen(leaf.tag).meets(starts, ends)
    return np.where(unseen, np.nan, low), np.where(unseen, np.nan, high)


def steps_of(leaf: Expr, know: Known) -> Steps | None:
    """None if nothing is known of it, or if it does not move in steps."""
    if leaf.op == "pin" and not leaf.is_bool:
        return know.seen.analog(leaf.tag)
    if leaf.op in ("count", "value_at"):
        return know.ask(_count if leaf.op == "count" else _value_at, leaf)
    return None


def turning_points(value: Expr, know: Known) -> list[Ticks]:
    """The times at which the bounds of `value` step."""
    found = [steps.times for each in leaves(value) if (steps := steps_of(each, know)) is not None]
    return found + [spans.edges for each in leaves(value) if each.is_bool for spans in know.value(each)[:2]]


def merged(axes: list[Ticks], end: int) -> Ticks:
    """All of these times that are within the capture, with its start and its end."""
    return np.unique(np.concatenate([np.array([0, end]), *axes]).clip(0, end))


def latest(instants: Ticks, times: Ticks) -> Ticks:
    """For each time, the last of the instants at or before it."""
    return np.append(instants, -FOREVER)[instants.searchsorted(times, "right") - 1]


def earliest_start(state: Expr, know: Known, times: Ticks) -> Ticks:
    """If `state` holds at one of these times, it has not held since before this."""
    breaks = know.moments(~state)
    order = breaks.ends.argsort(kind="stable")
    not_before = np.append(np.maximum.accumulate(breaks.starts[order]), -FOREVER)
    broken = not_before[breaks.ends[order].searchsorted(times + 1, "right") - 1]
    return np.asarray(np.maximum(latest(know.value(state).false.ends, times), broken))


def _duration(state: Expr, know: Known, starts: Ticks, ends: Ticks) -> Bounds:
    known = know.value(state)
    least = np.where(known.true.covers(starts, ends), starts - latest(known.true.starts, starts), 0)
    most = np.where(known.false.covers(starts, ends), 0, ends - earliest_start(state, know, starts))
    return least * ((1 - TIMEBASE_ERROR) / TICKS_PER_SECOND), most * ((1 + TIMEBASE_ERROR) / TICKS_PER_SECOND)


def _value_at(know: Known, leaf: Expr) -> Steps | None:
    """All that the value was while the event may have come, known until it may have come again."""
    value, event = leaf.args
    if is_instant(event):
        taken, quiet = know.moments(event), know.value(event).false
    else:
        taken, quiet = know.value(event).rises(), know.value(rose(event)).false
    taken = taken.chosen(quiet.has(taken.ends) & (taken.ends < know.seen.end))
    if not taken.size:
        return None
    # Of the windows that one quiet stretch follows, any will do.
    until, first = np.unique(quiet.edges[quiet.edges.searchsorted(taken.ends, "right")], return_index=True)
    taken = taken.chosen(first)
    times = np.column_stack((taken.ends, np.minimum(until, know.seen.end))).ravel()
    low, high = (
        np.column_stack((each, np.full(taken.size, np.nan))).ravel()[:-1]
        for each in over(value, know, *taken)
    )
    return Steps(times, low, high)


def _count(know: Known, leaf: Expr) -> Steps | None:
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
    begun = sure.starts.searchsorted(latest(unbroken.starts, now))
    fewest = np.where(unbroken.has(now), np.maximum(sure.ends.searchsorted(now, "right") - begun, 0), 0)
    cleared = np.append(not_before, -FOREVER)[settled.searchsorted(now, "right") - 1]
    oldest, newest = chances.ends.searchsorted(cleared, "right"), chances.starts.searchsorted(now, "right")
    unbounded = np.append(0, np.cumsum(~clean.covers(chances.starts, chances.ends)))
    is_bounded = (cleared > -FOREVER) & (unbounded[np.maximum(newest, oldest)] == unbounded[oldest])
    most = np.where(resets.true.has(now), 0, np.where(is_bounded, np.maximum(newest - oldest, 0), np.inf))
    return Steps(times, fewest.astype(float), most)

"""Comparisons of numbers that are known only within bounds."""

import numpy as np

from backlit.diagnosis import values
from backlit.diagnosis.arithmetic import TIMEBASE_ERROR, Bounds, or_infinite
from backlit.diagnosis.observation import Observation, Steps, sliced
from backlit.diagnosis.spans import FOREVER, TICKS_PER_SECOND, Mask, Spans, Ticks
from backlit.diagnosis.terms import moves
from backlit.diagnosis.truth import CERTAIN, UNKNOWN, Truth
from backlit.diagnosis.values import Known
from backlit.language.expr import Expr


def compare(atom: Expr, know: Known) -> Truth:
    """`left >= right`, for every value that the bounds allow."""
    if not moves(atom):
        (a, b), (c, d) = map(know.limits, atom.args)
        return CERTAIN if a >= d else ~CERTAIN if b < c else UNKNOWN
    left, right = atom.args
    leaves = list(dict.fromkeys([*values.leaves(left), *values.leaves(right)]))
    if any(each.op == "slope" for each in leaves):
        return UNKNOWN
    pins = [each.tag for each in leaves if each.op == "pin"]
    if not pins and "duration" in (left.op, right.op):
        return _lasts(left, right, know) if left.op == "duration" else ~_lasts(right, left, know)
    if not (table := _tabulate(leaves, know)):
        return UNKNOWN
    times, moving = table
    (a, b), (c, d) = (values.evaluate(side, know, moving) for side in atom.args)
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
    lag = max(map(seen.lag, pins), default=0)
    blur = max(
        (seen.blur(seen.probes.channels[pin]) for pin in pins if pin in seen.probes.channels), default=0
    )
    # A sampled value can change more than once in a gap.
    has_edges = know.wants_edges(atom) and all(each.op != "value_at" for each in leaves)
    truth = sliced(times[:-1], times[1:], true, false, lag, blur, once if has_edges else lambda a, _: a < 0)
    return seen.at_samples(pins, truth)


def _tabulate(leaves: list[Expr], know: Known) -> tuple[Ticks, dict[Expr, Bounds]] | None:
    """Times between which the leaves hardly change, and their bounds from each to the next."""
    seen, ops = know.seen, {each.op for each in leaves}
    phases = [each.args[0] for each in leaves if each.op == "duration"]
    if not all(know.value(each).true for each in phases):
        return None
    steps: dict[Expr, Steps] = {}
    for leaf in leaves:
        if (own := values.steps_of(leaf, know)) is not None:
            steps[leaf] = seen.ramp(leaf.tag) if leaf.op == "pin" and phases else own
        elif leaf.op == "value_at":
            return None
    probed = any(leaf.op == "pin" and not _is_a_hold(own.times, seen) for leaf, own in steps.items())
    # The samples of a pin are times enough for a value that is taken now and then.
    gridded = {leaf: own for leaf, own in steps.items() if not (probed and leaf.op == "value_at")}
    axes = list({id(each.times): each.times for each in gridded.values()}.values())
    if not probed and ops & {"duration", "value_at"}:
        axes = [values.merged([*axes, *(know.value(each).true.edges for each in phases)], seen.end)]
    if not axes:
        return None
    longest = max(axes, key=len)
    others = [each for each in axes if each is not longest and not _is_a_hold(each, seen)]
    times = np.unique(np.concatenate([longest, *others])) if others else longest
    moving: dict[Expr, Bounds] = {}
    for leaf in leaves:
        if leaf not in gridded:
            moving[leaf] = values.leaf_over(leaf, know, times[:-1], times[1:])
        elif _is_a_hold((own := steps[leaf]).times, seen):
            moving[leaf] = own.low[0], own.high[0]
        else:
            moving[leaf] = own.on(times)[1:]
    return times, moving


def _is_a_hold(times: Ticks, seen: Observation) -> bool:
    return len(times) == 2 and times[0] == 0 and times[1] == seen.end


def _lasts(duration: Expr, seconds: Expr, know: Known) -> Truth:
    """`duration` is surely over `seconds`, or surely under: as `held`, for a time that moves in steps."""
    state = duration.args[0]
    known, breaks = know.value(state), know.moments(~state)
    if not (known.true or known.false):
        return UNKNOWN
    marks = [known.true.edges, known.false.edges, breaks.ends - 1, *values.turning_points(seconds, know)]
    times = values.merged(marks, know.seen.end)
    starts, ends = times[:-1], times[1:]
    low, high = or_infinite(values.over(seconds, know, starts, ends))
    shortest, longest = (
        np.clip(each * (share * TICKS_PER_SECOND), 0, FOREVER / 2).astype(np.int64)
        for each, share in ((low, 1 - TIMEBASE_ERROR), (high, 1 + TIMEBASE_ERROR))
    )
    reached = np.where(known.true.has(starts), values.latest(known.true.starts, starts) + longest + 2, ends)
    short_until = np.where(
        known.false.has(starts), ends, values.earliest_start(state, know, starts) + shortest
    )
    return Truth(
        Spans.of(np.where(high < 0, starts, np.clip(reached, starts, ends)), ends),
        Spans.of(starts, np.where(low > 0, np.minimum(short_until, ends), starts)),
    )

"""What is expected of a pin while it switches: its frequency, pulse width and dead time."""

import math

import numpy as np

from backlit.conformance.envelope import EDGE, Envelope, Stretch, on_grid, outward, widened
from backlit.conformance.response import cycles, dead_times
from backlit.conformance.schema import Apart, DeadTime, Expectation, Switching

_SWEEP_ROOM = 1.3


def switching(
    envelope: Envelope, pin: str, since: float, start: float, end: float, stretch: Stretch
) -> Switching | None:
    """From `start` to `end`, it is expected to switch as the chips do from `since` on."""
    by_chip = [response.edges[pin] for response in envelope.responses]
    if min(len(cycles(edges, start, end)[1]) for edges in by_chip) < 2:
        return None
    seen = [cycles(edges, since, end) for edges in by_chip]
    ranges = []
    for column in (1, 2):
        extremes = [(float(each[column].min()), float(each[column].max())) for each in seen]
        low, high = widened((value for pair in extremes for value in pair), EDGE)
        # In a sweep, where the window falls on it differs from chip to chip.
        if not stretch.in_step or any(most > 1.02 * least + EDGE for least, most in extremes):
            low, high = 0 if column == 2 and high > 3 * low else low / _SWEEP_ROOM, high * _SWEEP_ROOM
        ranges.append((max(low, 0.0), high))
    (shortest, longest), pulse = ranges
    return Switching(
        pin=pin,
        start=start,
        end=end,
        requirement=stretch.segment.about or envelope.requirement(start, "frequency"),
        frequency=outward(1 / longest, 1 / max(shortest, EDGE)),
        high=outward(*pulse),
        dead_time=_dead_time(envelope, pin, [rises for rises, _, _ in seen], since, since == start),
    )


def _dead_time(
    envelope: Envelope, pin: str, rises: list[np.ndarray], start: float, is_whole: bool
) -> DeadTime | None:
    """Only pulses that never change are compared: a sweep can be slowest between the corners."""
    for other in (name for name, pause in envelope.pauses.items() if pause and name != pin):
        gaps = [
            dead_times(own, each.edges[other]) for own, each in zip(rises, envelope.responses, strict=True)
        ]
        is_fixed = all(each.min() > 0 and each.max() < each.min() + EDGE for each in gaps)
        if is_fixed and all(gap[0] < (own[1] - own[0]) / 2 for gap, own in zip(gaps, rises, strict=True)):
            seconds = outward(*widened((float(each[0]) for each in gaps), EDGE))
            pulses = [
                [cycles(edges, start, own[-1])[2] for edges in (each.edges[pin], each.edges[other])]
                for own, each in zip(rises, envelope.responses, strict=True)
            ]
            steady = is_whole and all(len(each) and np.ptp(each) < EDGE for pair in pulses for each in pair)
            longer = outward(*widened((float(a[0] - b[0]) for a, b in pulses), 3 * EDGE)) if steady else None
            return DeadTime(
                after=other,
                seconds=seconds,
                requirement=envelope.requirement(start, "dead_time"),
                longer_by=longer,
            )
    return None


def apart(envelope: Envelope, found: list[Expectation]) -> list[Apart]:
    """A dead time that holds while two gates switch may hold through every start and stop as well."""
    pairs = {
        (e.pin, e.dead_time.after): e.dead_time for e in found if isinstance(e, Switching) and e.dead_time
    }
    end = on_grid(envelope.stretches[-1].end, math.floor)
    return [
        Apart(pin=pin, start=0, end=end, requirement=dead.requirement, other=other, seconds=dead.seconds[0])
        for (pin, other), dead in pairs.items()
        if all(
            (dead_times(r.edges[pin][::2], r.edges[other]) >= dead.seconds[0]).all()
            for r in envelope.responses
        )
    ]

"""What is expected of the analog outputs."""

from collections.abc import Collection, Iterator

from backlit.conformance.envelope import EDGE, REACTION, Envelope, Stretch, outward, widened
from backlit.conformance.rig import sample_times
from backlit.conformance.schema import Analog, Range
from backlit.simulation.codegen import SCALE, TICKS_PER_SECOND, to_ticks
from backlit.system.shapes import variables

_LEAST = {"V": 0.005, "A": 1e-7}
_RAMP_SHARE = 0.25
_SLOW_RAMP = 0.02


def sampled(envelope: Envelope, name: str) -> Iterator[Analog]:
    """At the sampled times, while the chips are in step, and unless a running clock moves the signal."""
    system, index = envelope.rig.system, envelope.rig.analog.index(name)
    ramps = [
        each
        for ramp in system.ramps
        if ramp.level in variables(system.signals[name])
        for each in (ramp.rate, ramp.limited)
    ]
    read = frozenset().union(*map(variables, [system.signals[name], *ramps]))
    steering = system.machines_in(read).keys()
    clocks = steering & set(system.model.clock_machines)
    least, forced = _LEAST.get(system.sheet.pins[name].unit, 0.0), False
    for stretch in envelope.stretches:
        changes = dict(stretch.segment.changes)
        forced = changes[name] is not None if name in changes else forced
        times, last = sample_times(stretch.segment), None
        least += _drift(envelope, stretch, index, steering) if ramps else 0
        for time in times:
            known = time <= stretch.alike or (stretch.at_rest and time == times[-1] and not ramps)
            if forced or not known or not envelope.at_rest(clocks, time, 0 if ramps else None):
                continue
            values = (take.samples[to_ticks(time)][1][index] / SCALE for take in envelope.takes)
            value = outward(*widened(values, least, _RAMP_SHARE if ramps else 0))
            if value != last:
                requirement = stretch.segment.about or envelope.requirement(float(time), name)
                yield Analog(
                    pin=name, start=float(time), end=float(time), requirement=requirement, value=value
                )
            last = value
        # A capacitor remembers that the chips have parted.
        if ramps and stretch.alike < times[-1]:
            return


def _drift(envelope: Envelope, stretch: Stretch, index: int, steering: Collection[str]) -> float:
    """How far a ramp moves in one cycle, if a machine that steers it may have waited for the clock."""
    start, end = to_ticks(stretch.segment.start), to_ticks(stretch.segment.end)
    waits = [
        [time for time, (machine, _) in take.story if start < time < end and machine in steering]
        for take in envelope.takes
    ]
    if not all(waits):
        return 0.0
    cycle = envelope.cycle_near([times[0] / TICKS_PER_SECOND for times in waits])
    return cycle * max(take.steepest(index, stretch.start, stretch.end) for take in envelope.takes)


def levels_at(envelope: Envelope, times: list[float], stretch: Stretch) -> dict[str, Range]:
    """Those of the capacitors at each chip's time, where a ramp of its own may be what sets that time."""
    rig, found = envelope.rig, {}
    ticks = [round(time * TICKS_PER_SECOND) for time in times]
    samples = [
        next((pair for at, pair in take.samples.items() if abs(at - tick) < 1000), None)
        for take, tick in zip(envelope.takes, ticks, strict=True)
    ]
    pairs = [each for each in samples if each]
    if len(pairs) < len(samples) or min(times) <= stretch.start + EDGE:
        return {}
    tested = {own for m in rig.system.machines.values() for own in variables(m.enabled)}
    for index, name in enumerate(rig.analog):
        values = [after[index] / SCALE for before, after in pairs if before[index] == after[index]]
        if (
            rig.system.signals[name] in tested
            and len(values) == len(pairs)
            and 0 < max(values) < 1.3 * min(values)
        ):
            slope = max(
                take.steepest(index, stretch.start, time)
                for take, time in zip(envelope.takes, times, strict=True)
            )
            # A quick ramp has moved on by the time that an implementation may take to react.
            if slope * REACTION < _SLOW_RAMP * min(values):
                found[name] = outward(*widened(values, _LEAST["V"], _RAMP_SHARE))
    return found

"""Finds where the chip stopped, and why."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from backlit.datasheet.intervals import bounds
from backlit.datasheet.stops import Cause
from backlit.diagnosis import numbers
from backlit.diagnosis.knowledge import Knowledge
from backlit.diagnosis.results import Stop
from backlit.diagnosis.spans import FOREVER, NEVER, TICKS_PER_SECOND, Spans, Ticks
from backlit.diagnosis.truth import Truth
from backlit.diagnosis.watch import Watch
from backlit.language.expr import leaf_names

_QUIET_SAMPLES = 30
"""With so many alike in a row, a pin that switches faster than it is sampled is taken to have stopped."""
_LATE_SAMPLES = 12
_REACTION = 2_000_000
"""Ticks."""


@dataclass(frozen=True)
class _Halt:
    time: int
    first: int
    last: int
    """Its cause shows between `first` and `last`."""
    restart: int | None


class Stops:
    def __init__(self, watch: Watch, causes: Mapping[str, Cause]) -> None:
        self._seen, self._watch, self._causes = watch.seen, watch, list(causes.values())
        self._shown = Knowledge(watch.seen.literal(), [])
        self._slack = _REACTION + round(max(self._seen.intervals.values()) * 2 * TICKS_PER_SECOND)
        self._pause = 0
        self._activity = self._find_activity()
        self._restarts = self._activity.starts if self._pause else self._flags(rising=True)

    def find(self) -> tuple[list[Stop], int]:
        """The stops, and the number of routine pauses."""
        stops: list[Stop] = []
        pauses, stopped_until, latched = 0, -1, False
        for halt, onset in sorted([*self._halts(), *self._onsets()], key=lambda each: each[0].time):
            is_stopped = halt.time < stopped_until
            if is_stopped and (latched or not (onset and onset.latches)):
                continue
            stop = self._explain(halt, onset)
            if stop is None:
                pauses += 1
                continue
            stops.append(stop)
            latched, stopped_until = bool(stop.latched), self._end_of(halt, stop)
        return stops, pauses

    def _end_of(self, halt: _Halt, stop: Stop) -> int:
        """With no output to show a restart, a stop lasts as long as its cause, and a latch until another."""
        if self._activity or len(self._restarts):
            return halt.restart or FOREVER
        cause = next(each for each in self._causes if each.id == stop.cause) if stop.cause else None
        ending = self._when(cause).false if cause and not cause.latches else self._when(self._causes[0]).true
        later = ending.starts[ending.starts > halt.time]
        return int(later[0]) if len(later) else FOREVER

    def _find_activity(self) -> Spans:
        """When some output is switching."""
        seen, pulses = self._seen, NEVER
        for name in seen.probes.channels:
            pin = seen.sheet.pins[name]
            if pin.role != "logic" or pin.switching is None:
                continue
            pause = float(bounds(seen.sheet.seconds(pin.switching.pause), seen.space.ranges)[1])
            gap = seen.intervals[name] * (_QUIET_SAMPLES if all(seen.coarse.get(name, [False])) else 2)
            self._pause = max(self._pause, round((pause + gap) * TICKS_PER_SECOND))
            level = seen.as_sampled(name)
            edges = np.sort(np.concatenate([level.rises().ends - 1, (~level).rises().starts]))
            pulses |= Spans.of(edges, edges + 1) | (level.true if pin.switching.may_stay_on else NEVER)
        bursts = pulses.moved(0, self._pause).moved(0, -self._pause)
        # A lone edge is an output going to its idle level.
        return bursts.chosen((bursts.ends - bursts.starts > 1) | (len(bursts) == 1))

    def _flags(self, rising: bool) -> Ticks:
        """The edges of the slow outputs that show a stop."""
        seen = self._seen
        levels = [seen.logic(name) for name in seen.probes.channels if seen.sheet.pins[name].falls_on_a_stop]
        edges = ((level if rising else ~level).rises().ends - 1 for level in levels)
        return np.unique(np.concatenate([NEVER.edges, *edges]))

    def _halt(self, time: int, early: int, late: int) -> _Halt:
        later = self._restarts[self._restarts.searchsorted(time + self._slack, "right") :]
        return _Halt(
            time, time - early - self._slack, time + late + self._slack, int(later[0]) if len(later) else None
        )

    def _halts(self) -> Iterator[tuple[_Halt, None]]:
        seen = self._seen
        missed = max((seen.intervals[pin] for pin in seen.coarse), default=0) * _LATE_SAMPLES
        unseen = round(missed * TICKS_PER_SECOND)
        flags = self._flags(rising=False)
        for end in self._activity.ends[self._activity.ends + self._pause < seen.end].tolist():
            # A slow output tells the time better than the last pulse that happened to be caught.
            near = flags[(flags >= end - self._slack) & (flags <= end + self._pause)]
            yield (
                (
                    self._halt(int(near[0]), unseen, 0)
                    if len(near)
                    else self._halt(end - 1, unseen, self._pause)
                ),
                None,
            )
        busy = self._activity.moved(0, self._pause)
        for time in flags[~busy.has(flags) & (np.diff(flags, prepend=-FOREVER) > self._slack)].tolist():
            yield self._halt(time, 0, 0), None

    def _onsets(self) -> Iterator[tuple[_Halt, Cause]]:
        """A cause that acts at once stops a chip that is pausing, or whose outputs are not probed, too."""
        busy = self._activity.moved(0, self._pause)
        for cause in (each for each in self._causes if not (each.routine or each.delay)):
            times = self._when(cause).rises().ends - 1
            unarmed = self._armed(cause).false
            for time in times[~busy.has(times) & ~unarmed.has(times)].tolist():
                if not self._activity or time > self._activity.starts[0]:
                    yield self._halt(time, 0, 0), cause

    def _when(self, cause: Cause) -> Truth:
        return self._shown.value(self._watch.terms(cause.when))

    def _armed(self, cause: Cause) -> Truth:
        armed = self._watch.terms(cause.armed)
        shown, inferred = self._shown.value(armed), self._watch.know.value(armed)
        return Truth(shown.true | inferred.true, shown.false | inferred.false)

    def _explain(self, halt: _Halt, onset: Cause | None) -> Stop | None:
        """None for a routine pause."""
        window = np.array([max(halt.first, 0)]), np.array([min(halt.last, self._seen.end - 4)])
        probed = {*self._seen.probes.channels, *self._seen.probes.held}
        sure, likely, open_ = [], [], []
        for cause in self._causes:
            stated = self._watch.terms(cause.when)
            when, armed = self._when(cause), self._armed(cause)
            least = numbers.ticks(self._shown.limits(cause.lasts))[0]
            too_brief = halt.restart is not None and halt.restart - halt.first < least
            if too_brief or when.false.covers(*window)[0] or armed.false.covers(*window)[0]:
                continue
            if when.true.meets(*window)[0]:
                sure.append(cause)
            elif when.false and set(leaf_names("pin", stated)) & probed:
                likely.append(cause)
            elif not self._watch.know.value(stated).false.covers(*window)[0]:
                open_.append(cause)
        if len(open_) == 1 and open_[0].pin in probed and not (likely or sure):
            likely, open_ = open_, []
        cause = onset if onset and onset.latches else next((e for e in sure if not e.routine), None)
        certain = cause is not None and bool(self._armed(cause).true.meets(*window)[0])
        if not certain:
            faults = (e for e in self._causes if not e.routine and (e is cause or e in likely))
            cause = next(faults, None)
        # A count or a timer need not have run out, if the chip goes on.
        if (cause is None or (cause.delay and halt.restart is not None)) and (
            any(each.routine for each in sure + likely) or self._is_dimming(halt, open_)
        ):
            return None
        rivals = [e for e in likely + sure if cause and e.pin == cause.pin and e.latches != cause.latches]
        # Between a level that latches and a lower one that does not, a restart tells which it was.
        if rivals and cause and cause.latches and cause not in sure and halt.restart is not None:
            cause, rivals = rivals[0], []
        in_doubt = bool(rivals) and not (cause in sure and cause and (cause.latches or halt.restart))
        others = rivals * in_doubt if certain else sure + likely + open_
        return self._stop(
            halt, cause, certain, [e for e in self._causes if e in others and e is not cause], in_doubt
        )

    def _is_dimming(self, halt: _Halt, candidates: list[Cause]) -> bool:
        """Nothing else is left, or it is one of several pauses of one length."""
        routine = [each.routine for each in candidates]
        if not any(routine) or all(routine) or halt.restart is None:
            return any(routine) and all(routine)
        gaps = self._activity.starts[1:] - self._activity.ends[:-1]
        own = halt.restart - halt.time
        return np.count_nonzero(np.abs(gaps - own) < 0.05 * own + self._pause) > 2

    def _stop(
        self, halt: _Halt, cause: Cause | None, certain: bool, others: list[Cause], in_doubt: bool
    ) -> Stop:
        seen = self._seen
        kinds = {each.latches for each in ([cause] if cause else others)}
        latched = kinds.pop() if len(kinds) == 1 and not in_doubt else None
        unprobed = [
            e.pin for e in others if e.pin not in seen.probes.channels and e.pin not in seen.probes.held
        ]
        on_a_pin = [pin for pin in unprobed if seen.sheet.pins[pin].number is not None]
        return Stop(
            time=seen.seconds(halt.time),
            pin=cause.pin if cause else None,
            latched=latched,
            cause=cause.id if cause else None,
            text=cause.text if cause else "No channel shows the cause." if others else "Nothing explains it.",
            threshold=cause.threshold if cause else None,
            level=self._level(cause, halt) if cause else None,
            certain=certain,
            clears=cause.clears if cause else "",
            candidates=[each.id for each in others],
            probe_next=max(on_a_pin or unprobed, key=unprobed.count, default=None),
            restart=None if halt.restart is None else seen.seconds(halt.restart),
        )

    def _level(self, cause: Cause, halt: _Halt) -> tuple[float, float] | None:
        channel = self._seen.probes.channels.get(cause.pin)
        if channel is None:
            return None
        first, last = self._seen.times(channel).searchsorted([halt.first, halt.last], "right")
        values = channel.values[max(first - 1, 0) : max(last, 1)]
        values = values[~np.isnan(values)]
        return (float(values.min()), float(values.max())) if len(values) else None

"""Says why the chip stopped. This reads the samples as they stand, so it explains, and never judges."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from backlit.datasheet.stops import Cause
from backlit.diagnosis.activity import Activity, Halt
from backlit.diagnosis.arithmetic import ticks
from backlit.diagnosis.knowledge import Knowledge
from backlit.diagnosis.results import Stop
from backlit.diagnosis.spans import FOREVER, Spans
from backlit.diagnosis.truth import Truth
from backlit.diagnosis.watch import Watch
from backlit.language.expr import leaf_names


class _Suspect(NamedTuple):
    cause: Cause
    shown: Truth
    ruled_out: Spans
    """By what the properties say of pins that were not probed."""
    armed: Truth
    is_probed: bool
    least: int
    """Ticks for which it keeps the chip off."""


class Stops:
    def __init__(self, watch: Watch, causes: Iterable[Cause]) -> None:
        self._seen, self._activity = watch.seen, Activity(watch.seen)
        self._known = {*watch.seen.probes.channels, *watch.seen.probes.held}
        literal = Knowledge(watch.seen.literal(), [])
        self._suspects = []
        for cause in causes:
            when, armed = watch.terms(cause.when), watch.terms(cause.armed)
            either = zip(literal.value(armed)[:2], watch.know.value(armed)[:2], strict=True)
            self._suspects.append(
                _Suspect(
                    cause,
                    shown=literal.value(when),
                    ruled_out=watch.know.value(when).false,
                    armed=Truth(*(first | second for first, second in either)),
                    is_probed=not self._known.isdisjoint(leaf_names("pin", when)),
                    least=ticks(literal.limits(cause.lasts))[0],
                )
            )

    def find(self) -> tuple[list[Stop], int]:
        """The stops, and the number of routine pauses."""
        stops: list[Stop] = []
        pauses, stopped_until = 0, -1
        halts = [*((each, None) for each in self._activity.halts()), *self._onsets()]
        for halt, onset in sorted(halts, key=lambda each: each[0].time):
            # Only a latch changes anything for a chip that has stopped already.
            if halt.time < stopped_until and (stops[-1].latched or not (onset and onset.latches)):
                continue
            if stop := self._explain(halt, onset):
                stops.append(stop)
                stopped_until = self._end_of(halt, stop)
            else:
                pauses += 1
        return stops, pauses

    def _onsets(self) -> Iterator[tuple[Halt, Cause]]:
        """A cause that acts at once also stops a chip that is pausing, or whose outputs are not probed."""
        bursts = self._activity.bursts
        for cause, shown, _, armed, *_ in self._suspects:
            if not (cause.routine or cause.delay):
                times = shown.rises().ends - 1
                times = times[~self._activity.busy.has(times) & ~armed.false.has(times)]
                for time in times[times > (bursts.starts[0] if bursts else -1)].tolist():
                    yield self._activity.halt(time), cause

    def _end_of(self, halt: Halt, stop: Stop) -> int:
        """With no output to show it, a stop ends with its cause, and a latch with a loss of supply."""
        if self._activity.shows_restarts:
            return halt.restart or FOREVER
        own = next((each for each in self._suspects if each.cause.id == stop.cause), None)
        ending = own.shown.false if own and not stop.latched else self._suspects[0].shown.true
        return int(ending.starts[ending.starts > halt.time].min(initial=FOREVER))

    def _sort(self, halt: Halt) -> tuple[list[_Suspect], list[_Suspect], list[_Suspect]]:
        """The causes that surely held, those that the channels put within their limits, and those unseen."""
        window = np.array([halt.first]), np.array([halt.last])
        sure, likely, unseen = [], [], []
        for each in self._suspects:
            too_brief = halt.restart is not None and halt.restart - halt.first < each.least
            if too_brief or each.shown.false.covers(*window)[0] or each.armed.false.covers(*window)[0]:
                continue
            if each.shown.true.meets(*window)[0]:
                sure.append(each)
            elif each.is_probed and each.shown.false:
                likely.append(each)
            elif not each.ruled_out.covers(*window)[0]:
                unseen.append(each)
        if len(unseen) == 1 and unseen[0].is_probed and not (sure or likely):
            return [], unseen, []
        return sure, likely, unseen

    def _explain(self, halt: Halt, onset: Cause | None) -> Stop | None:
        """None for a routine pause."""
        groups = self._sort(halt)
        sure, likely, unseen = ([each.cause for each in group] for group in groups)
        faults = [each for each in groups[0] if not each.cause.routine]
        chief = next((e for e in faults if e.cause is onset and onset.latches), faults[0] if faults else None)
        certain = bool(chief and chief.armed.true.meets(np.array([halt.first]), np.array([halt.last]))[0])
        cause = chief.cause if chief else None
        if not certain:
            cause = next((each for each in self._in_order([cause, *likely]) if not each.routine), None)

        # A count or a timer need not have run out, if the chip goes on.
        if cause is None or (cause.delay and halt.restart is not None):
            routine = [each.routine for each in unseen]
            by_elimination = any(routine) and (all(routine) or self._activity.is_regular(halt))
            if by_elimination or any(each.routine for each in sure + likely):
                return None

        # A pin may have a level that latches and a lower one that does not. A restart tells which was met.
        rivals = [e for e in likely + sure if cause and e.pin == cause.pin and e.latches != cause.latches]
        if cause and cause.latches and cause in sure:
            rivals = []
        elif rivals and cause and halt.restart is not None:
            cause, rivals = rivals[0] if cause.latches else cause, []
        others = self._in_order(rivals if certain else sure + likely + unseen)
        return self._stop(halt, cause, certain, [each for each in others if each is not cause], rivals)

    def _in_order(self, causes: list[Cause] | list[Cause | None]) -> list[Cause]:
        return [each.cause for each in self._suspects if each.cause in causes]

    def _stop(
        self, halt: Halt, cause: Cause | None, certain: bool, others: list[Cause], rivals: list[Cause]
    ) -> Stop:
        seen = self._seen
        kinds = {each.latches for each in ([cause, *rivals] if cause else others)}
        unprobed = [each.pin for each in others if each.pin not in self._known]
        on_a_pin = [pin for pin in unprobed if seen.sheet.pins[pin].number is not None]
        return Stop(
            time=seen.seconds(halt.time),
            pin=cause.pin if cause else None,
            latched=kinds.pop() if len(kinds) == 1 else None,
            cause=cause.id if cause else None,
            text=cause.text if cause else "No channel shows the cause." if others else "Nothing explains it.",
            threshold=cause.threshold if cause else None,
            level=self._level(cause.pin, halt) if cause else None,
            certain=certain,
            clears=cause.clears if cause else "",
            candidates=[each.id for each in others],
            probe_next=max(on_a_pin or unprobed, key=unprobed.count, default=None),
            restart=None if halt.restart is None else seen.seconds(halt.restart),
        )

    def _level(self, pin: str, halt: Halt) -> tuple[float, float] | None:
        if (channel := self._seen.probes.channels.get(pin)) is None:
            return None
        first, last = self._seen.times(channel).searchsorted([halt.first, halt.last], "right")
        values = channel.values[max(first - 1, 0) : max(last, 1)]
        values = values[~np.isnan(values)]
        return (float(values.min()), float(values.max())) if len(values) else None

"""When the outputs were switching, and where they halted."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from backlit.datasheet.intervals import bounds
from backlit.diagnosis.observation import Observation
from backlit.diagnosis.spans import FOREVER, NEVER, TICKS_PER_SECOND, Spans, Ticks

_QUIET_SAMPLES = 30
"""With so many alike in a row, a pin that switches faster than it is sampled is taken to have stopped."""
_LATE_SAMPLES = 12
"""How long such a pin may have gone on after the last pulse that was caught."""
_REACTION = 2e-6


@dataclass(frozen=True)
class Halt:
    time: int
    first: int
    last: int
    """Its cause shows between `first` and `last`."""
    restart: int | None


def _ticks(seconds: float) -> int:
    return round(seconds * TICKS_PER_SECOND)


class Activity:
    def __init__(self, seen: Observation) -> None:
        self._seen = seen
        pins = [seen.sheet.pins[name] for name in seen.probes.channels]
        self._slow = [seen.logic(pin.name) for pin in pins if pin.falls_on_a_stop]
        self._slack = _ticks(_REACTION + 2 * max(seen.intervals.values()))
        self._pause = self._unseen = 0
        pulses = NEVER
        for name, switching in (
            (pin.name, pin.switching) for pin in pins if pin.role == "logic" and pin.switching
        ):
            interval, is_aliased = seen.intervals[name], all(seen.coarse.get(name, [False]))
            pause = float(bounds(seen.sheet.seconds(switching.pause), seen.space.ranges)[1])
            self._pause = max(self._pause, _ticks(pause + interval * (_QUIET_SAMPLES if is_aliased else 2)))
            self._unseen = max(self._unseen, _ticks(interval * _LATE_SAMPLES * is_aliased))
            level = seen.as_sampled(name)
            edges = np.sort(np.concatenate([level.rises().ends - 1, (~level).rises().starts]))
            pulses |= Spans.of(edges, edges + 1) | (level.true if switching.may_stay_on else NEVER)
        bursts = pulses.moved(0, self._pause).moved(0, -self._pause)
        # A lone edge is an output going to its idle level.
        self.bursts = bursts.chosen((bursts.ends - bursts.starts > 1) | (len(bursts) == 1))
        self.busy = self.bursts.moved(0, self._pause)
        self.shows_restarts = bool(self._pause or self._slow)
        self._restarts = self.bursts.starts if self._pause else self._slow_edges(rising=True)

    def halts(self) -> Iterator[Halt]:
        falls = self._slow_edges(rising=False)
        for end in self.bursts.ends[self.bursts.ends + self._pause < self._seen.end].tolist():
            # A slow output tells the time better than the last pulse that happened to be caught.
            near = falls[falls.searchsorted(end - self._slack) : falls.searchsorted(end + self._pause)]
            if len(near):
                yield self.halt(int(near[0]), self._unseen)
            else:
                yield self.halt(end - 1, self._unseen, self._pause)
        apart = np.diff(falls, prepend=-FOREVER) > self._slack
        yield from map(self.halt, falls[apart & ~self.busy.has(falls)].tolist())

    def halt(self, time: int, early: int = 0, late: int = 0) -> Halt:
        later = self._restarts[self._restarts.searchsorted(time + self._slack, "right") :]
        first, last = max(time - early - self._slack, 0), min(time + late + self._slack, self._seen.end - 4)
        return Halt(time, first, last, int(later[0]) if len(later) else None)

    def is_regular(self, halt: Halt) -> bool:
        """It is one of several of one length, as in dimming."""
        if halt.restart is None:
            return False
        own, gaps = halt.restart - halt.time, self.bursts.starts[1:] - self.bursts.ends[:-1]
        return bool(np.count_nonzero(np.abs(gaps - own) < 0.05 * own + self._pause) > 2)

    def _slow_edges(self, rising: bool) -> Ticks:
        edges = ((level if rising else ~level).rises().ends - 1 for level in self._slow)
        return np.unique(np.concatenate([NEVER.edges, *edges]))

"""Adds points between a run's events, so that straight lines through them show an RC curve."""

from collections.abc import Iterator

from backlit.simulation.run import Run


def with_curves(runs: Iterator[Run], start: int = 0, finest: int = 1) -> Iterator[Run]:
    """Points are added from the tick `start` on, and at least `finest` ticks apart."""
    last = None
    for run in runs:
        if last is not None and run.time > start:
            yield from _between(last, max(start, last.time), run.time, finest)
        yield run
        if run.program.networks:
            last = run.copy()


def _between(last: Run, time: int, end: int, finest: int) -> Iterator[Run]:
    networks, due = last.program.networks, None
    while chords := [*filter(None, (n.chord(last.slots, last.motions, time - last.time) for n in networks))]:
        time += max(min(chords), finest)
        # Where steady cycles have been left out, the next event comes before `end`.
        if time >= end or time >= (due := due or last.next_event() or end):
            return
        yield last.glimpse(time)

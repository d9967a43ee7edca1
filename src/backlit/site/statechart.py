"""Turns a flat machine into few arrows: states that share a way out are put in one frame."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

_WITH_ITS_END = 0.6
"""An arrow that ends inside its own frame is harder to read, so it counts for less."""


class Span(NamedTuple):
    """One state, or a frame round neighbouring states, by their places in the machine."""

    first: int
    last: int

    @property
    def members(self) -> frozenset[int]:
        return frozenset(range(self.first, self.last + 1))

    @property
    def is_frame(self) -> bool:
        return self.first < self.last


class Move(Protocol):
    @property
    def sources(self) -> Sequence[str]: ...

    @property
    def dest(self) -> str: ...


@dataclass(frozen=True)
class Arrow:
    sources: tuple[Span, ...]
    dest: int
    moves: tuple[int, ...]
    """The places of those that it stands for."""

    @property
    def reach(self) -> Span:
        ends = [self.dest, *(end for source in self.sources for end in source)]
        return Span(min(ends), max(ends))

    @property
    def is_inward(self) -> bool:
        """It leads from a frame to a state inside that frame."""
        return self.sources[0].is_frame and self.dest in self.sources[0].members


@dataclass(frozen=True)
class Chart:
    frames: list[Span]
    """Any two are nested or apart. The smallest is first."""
    arrows: list[Arrow]


_Way = tuple[frozenset[int], int]
"""Sources, and where they lead."""


def chart(states: Sequence[str], moves: Sequence[Move]) -> Chart:
    ways: dict[_Way, list[int]] = {}
    for index, move in enumerate(moves):
        ways.setdefault((frozenset(map(states.index, move.sources)), states.index(move.dest)), []).append(
            index
        )
    frames = sorted(_frames(ways), key=lambda frame: len(frame.members))
    return Chart(frames, [Arrow(_cover(way, frames), way[1], tuple(own)) for way, own in ways.items()])


def _frames(ways: Iterable[_Way]) -> list[Span]:
    """Each time, the frame that saves most lines and crosses none of the others."""
    wanted = [_fitting(way) for way in ways]
    frames: list[Span] = []
    while True:
        votes: Counter[Span] = Counter()
        for options in wanted:
            if not any(frame in options for frame in frames):
                votes.update({span: n for span, n in options.items() if not _crosses(span, frames)})
        if not votes:
            return frames
        frames.append(votes.most_common(1)[0][0])


def _fitting(way: _Way) -> dict[Span, float]:
    """The frames from which one line would do for all the sources, each with its worth."""
    sources, dest = way
    found: dict[Span, float] = {}
    for members in (sources, sources | {dest}) if len(sources) > 1 else ():
        span = Span(min(members), max(members))
        if span.members == members:
            found.setdefault(span, len(sources) * (_WITH_ITS_END if found else 1))
    return found


def _crosses(span: Span, frames: Iterable[Span]) -> bool:
    own = span.members
    return any(own & each.members and not (own <= each.members or each.members <= own) for each in frames)


def _cover(way: _Way, frames: Sequence[Span]) -> tuple[Span, ...]:
    """The fewest frames and states that make up the sources."""
    if whole := next((span for span in _fitting(way) if span in frames), None):
        return (whole,)
    left, dest = way
    found = []
    for frame in reversed(frames):
        if frame.members <= left - {dest}:
            found.append(frame)
            left -= frame.members
    return tuple(sorted([*found, *(Span(each, each) for each in left)]))

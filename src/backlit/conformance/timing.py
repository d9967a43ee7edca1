"""Gives each move its length, from how the slowest and the quickest chip fare."""

import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from backlit.conformance.bench import Bench, Move, Recipe
from backlit.conformance.plans import Board, Plan, Segment
from backlit.conformance.rig import Rigs, Take
from backlit.datasheet.intervals import round_digits
from backlit.errors import ModelError
from backlit.simulation.codegen import to_ticks
from backlit.simulation.run import Firing
from backlit.system.crossings import TICK

_QUIET_EVENTS = 500
_MOST_WAITS = 12
_SLACK = Fraction(11, 10)

Story = list[tuple[Fraction, Firing]]
"""What the machines but the clocks did, by the seconds since a move began."""


@dataclass(frozen=True)
class Outcome:
    """Of a recipe's last move."""

    segments: tuple[Segment, ...]
    slow: Story
    quick: Story
    agreed: bool
    """The two chips did the same, so no level lies within a band and no race is on."""
    take: Take
    """The slow chip, at the end."""


class Timing:
    def __init__(self, rigs: Rigs, bench: Bench) -> None:
        self.rigs, self._bench = rigs, bench
        self._outcomes: dict[tuple[Board, tuple[Move, ...]], Outcome | None] = {}

    def plan(self, recipe: Recipe) -> Plan:
        outcome = self.outcome(recipe.board, recipe.moves)
        if outcome is None:
            raise ModelError(f"the vector {recipe.id} waits for a state that the chips are never in together")
        return Plan(recipe.id, recipe.purpose, recipe.board, outcome.segments)

    def outcome(self, board: Board, moves: tuple[Move, ...]) -> Outcome | None:
        """None if a move waits for a state that the chips are never in together."""
        if (board, moves) not in self._outcomes:
            before = self.outcome(board, moves[:-1]) if len(moves) > 1 else None
            earlier = before.segments if before else ()
            self._outcomes[board, moves] = (
                self._add(board, earlier, moves[-1]) if before or len(moves) == 1 else None
            )
        return self._outcomes[board, moves]

    def _add(self, board: Board, earlier: tuple[Segment, ...], move: Move) -> Outcome | None:
        rig, start = self.rigs[board], earlier[-1].end if earlier else Fraction()
        scouts, length = rig.chips[1:3], move.seconds
        if length is None:
            endless = (*earlier, Segment(start, start, move.changes, settles=True))
            stories = [self._look_ahead(rig.take(chip, earlier).copy(), endless) for chip in scouts]
            length = (
                _time_in(move.until, stories)
                if move.until
                else max(self._time_to_settle(stories), move.at_least)
            )
            if length is None:
                return None
        settles = move.seconds is None and move.until is None
        segments = (*earlier, Segment(start, start + length, move.changes, settles, move.about))
        slow, quick = (rig.take(chip, segments) for chip in scouts)
        stories = [_since(start, take) for take in (slow, quick)]
        model, counts = rig.system.model, Counter(firing for _, firing in stories[1])
        restless = {*model.clock_machines, *(machine for (machine, _), count in counts.items() if count > 1)}
        ways = [{firing for _, firing in story if firing[0] == model.mode_machine} for story in stories]
        apart = {name for name, _ in slow.run.modes.items() - quick.run.modes.items()} - restless
        return Outcome(segments, stories[0], stories[1], ways[0] == ways[1] and not apart, slow)

    def _look_ahead(self, take: Take, segments: tuple[Segment, ...]) -> Story:
        """Until nothing more happens, or something happens for the second time."""
        start, patience = segments[-1].start, self._bench.patience
        known, until, quiet = len(take.story), start + patience, 0
        fired: Counter[Firing] = Counter()
        for _ in range(_MOST_WAITS):
            for run in take.follow(segments, until):
                quiet = 0 if run.seen_by else quiet + 1
                fired.update(each for _, each in take.story[known:])
                known = len(take.story)
                if quiet > _QUIET_EVENTS or (run.seen_by and max(fired.values()) > 1):
                    return _since(start, take)
            latest = max([start, *(time * TICK for time, _ in take.story[-1:])])
            if latest + patience <= until:
                break
            until = latest + patience
        return _since(start, take)

    def _time_to_settle(self, stories: list[Story]) -> Fraction:
        latest = max((time for story in stories for time, _ in story), default=Fraction())
        return round_digits(latest * _SLACK + self._bench.observe, 2, math.ceil)


def _since(start: Fraction, take: Take) -> Story:
    first = to_ticks(start)
    return [((time - first) * TICK, firing) for time, firing in take.story if time >= first]


def _time_in(state: tuple[str, str], stories: list[Story]) -> Fraction | None:
    """A time at which both chips are passing through the state, for the first time."""
    spans = []
    for story in stories:
        own = [(time, rule.dest) for time, (machine, rule) in story if machine == state[0]]
        stays = [
            (time, later) for (time, dest), (later, _) in pairwise(own) if dest == state[1] and later > time
        ]
        if not stays:
            return None
        spans.append(stays[0])
    first, last = max(entry for entry, _ in spans), min(exit for _, exit in spans)
    late = (first + 3 * last) / 4
    rounded = (round_digits(late, digits) for digits in (1, 2, 3))
    return next((each for each in rounded if abs(each - late) * 16 < last - first), None)

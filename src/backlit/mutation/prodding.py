"""Finds the one more move of the inputs that sets a mutant apart, without taking any step."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

from backlit.datasheet.space import Values
from backlit.language.expr import any_of
from backlit.mutation.change import Change
from backlit.mutation.corpus import Corpus
from backlit.mutation.roaming import Roamer
from backlit.mutation.shadow import OUT_OF_DOMAIN
from backlit.simulation.codegen import TICKS_PER_SECOND, to_fixed
from backlit.simulation.run import Changes
from backlit.simulation.trace import Trace
from backlit.system.shapes import variables

_SITUATIONS = 400
_MOVES = 30
_DELAY = TICKS_PER_SECOND // 10**6


def prodded(corpus: Corpus, change: Change, roamer: Roamer) -> Iterator[Trace]:
    """Runs of the corpus with such a move at their end. The machines are taken not to answer it."""
    program, differs = corpus.watch.program, any_of(*change.differences)
    if not (variables(differs) and variables(differs) <= set(program.state)):
        return
    already = set(map(id, corpus.where(differs)))
    test, moves = program.reader(differs), dict[int, list[tuple[Changes, dict[int, Any]]]]()
    shorter = corpus.situations[: len(corpus.situations) * 3 // 4 + 1]
    for start in (each for each in roamer.random.choices(shorter, k=_SITUATIONS) if id(each) not in already):
        run = start.run
        if id(run.chip) not in moves:
            moves[id(run.chip)] = [(each, _as_slots(corpus, each)) for each in _moves(roamer, run.chip)]
        for changes, values in roamer.random.sample(moves[id(run.chip)], len(moves[id(run.chip)])):
            slots = run.slots.copy()
            for slot, value in values.items():
                slots[slot] = value
            with suppress(*OUT_OF_DOMAIN):
                if test(slots):
                    time = min(run.time + _DELAY, run.next_event() or run.time + _DELAY)
                    yield Trace(run.chip, (*start.trace().rows, (time, changes)))
                    break


def _moves(roamer: Roamer, chip: Values) -> Iterator[Changes]:
    for pin in dict.fromkeys(roamer.focus):
        yield from ({pin: sign * roamer.far(pin)} for sign in (1, -1))
    yield from (roamer.random_changes(chip) for _ in range(_MOVES))


def _as_slots(corpus: Corpus, changes: Changes) -> dict[int, Any]:
    program, values = corpus.watch.program, dict[int, Any]()
    for pin, level in changes.items():
        drive, forced = program.input_slots[pin]
        values |= {drive: to_fixed(level or Fraction()), forced: level is not None}
        if level is not None:
            values |= {program.slot(r.level): values[drive] for r in corpus.system.ramps if r.pin == pin}
    return values

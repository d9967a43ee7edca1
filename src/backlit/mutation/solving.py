"""The questions about a mutant that simulation leaves to the solver."""

from collections.abc import Callable, Sequence
from functools import partial

from backlit.kernel.relation import Schedule
from backlit.language.expr import Expr
from backlit.mutation.attempt import Attempt
from backlit.mutation.corpus import Corpus
from backlit.mutation.ledger import Ledger
from backlit.proof import equivalence
from backlit.proof.settling import find_schedule
from backlit.system.system import System
from backlit.workers import Job, Plan

_GROUNDWORK_SECONDS = 900


class Solving:
    def __init__(self, corpora: Sequence[Corpus], ledger: Ledger) -> None:
        self._corpora, self._ledger = corpora, ledger
        self._known: dict[int, tuple[Schedule, list[Expr]]] = {}
        """Of the sound model on each board: its schedule, and what is proved of its states."""

    def groundwork(self, invariants: bool) -> list[Plan[None]]:
        return [self._groundwork(board, invariants) for board in range(len(self._corpora))]

    def _groundwork(self, board: int, invariants: bool) -> Plan[None]:
        subject = f"invariants on board {board}"
        work = partial(_proved_of, self._corpora[board], set(self._ledger.read_notes(subject)), invariants)
        if found := (yield Job("the sound model", work, _GROUNDWORK_SECONDS)):
            self._known[board] = found
            if invariants:
                self._ledger.write_notes(subject, map(str, found[1]))

    def same_in_every_round(self, attempt: Attempt) -> bool:
        return self._on_every_board(attempt, equivalence.same_in_every_round)

    def same_at_the_pins(self, attempt: Attempt) -> bool:
        return self._on_every_board(attempt, equivalence.same_at_the_pins)

    def _on_every_board(
        self, attempt: Attempt, method: Callable[[System, Schedule, Sequence[Expr], System], bool]
    ) -> bool:
        return all(
            board in self._known and method(hunt.corpus.system, *self._known[board], hunt.system)
            for board, hunt in attempt.hunts.items()
        )


def _proved_of(corpus: Corpus, known: set[str], invariants: bool) -> tuple[Schedule, list[Expr]] | None:
    system = corpus.system
    if (schedule := find_schedule(system)) is None:
        return None
    return schedule, equivalence.state_invariants(
        system, schedule, corpus.samples(), known
    ) if invariants else []

"""The questions about a mutant that simulation leaves to the solver."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from backlit.kernel.relation import Relation, Schedule
from backlit.language.expr import Expr, Substitution, all_of, any_of
from backlit.language.properties import Invariant
from backlit.mutation.attempt import Attempt
from backlit.mutation.corpus import Corpus
from backlit.mutation.hunt import Findings, Hunt
from backlit.mutation.ledger import Ledger
from backlit.mutation.watching import violation
from backlit.proof import equivalence
from backlit.proof.cache import Cache
from backlit.proof.evidence import Decoder, Evidence, model_digest
from backlit.proof.guided import find_run
from backlit.proof.settling import find_schedule
from backlit.proof.solver import Solver
from backlit.system.system import System
from backlit.workers import Job, Plan

_GROUNDWORK_SECONDS = 1800

Method = Callable[[System, Schedule, Sequence[Expr], System], bool]


class Solving:
    def __init__(self, corpora: Sequence[Corpus], ledger: Ledger) -> None:
        self._corpora, self._ledger = corpora, ledger
        self._known: dict[int, tuple[Schedule, list[Expr]]] = {}
        """Of the sound model on each board: its schedule, and what is proved of its states."""

    def groundwork(self, invariants: bool) -> list[Plan[None]]:
        return [self._groundwork(board, invariants) for board in range(len(self._corpora))]

    def _groundwork(self, board: int, invariants: bool) -> Plan[None]:
        corpus = self._corpora[board]
        subject = f"invariants of {model_digest(corpus.system)}"
        work = partial(_proved_of, corpus, set(self._ledger.read_notes(subject)), invariants)
        if found := (yield Job("the sound model", work, _GROUNDWORK_SECONDS)):
            self._known[board] = found
            if invariants:
                self._ledger.write_notes(subject, map(str, found[1]))

    def same_states(self, attempt: Attempt) -> bool:
        return self._on_every_board(
            attempt, equivalence.same_in_every_round, equivalence.same_after_every_step
        )

    def same_pins(self, attempt: Attempt) -> bool:
        return self._on_every_board(attempt, equivalence.same_at_the_pins)

    def _on_every_board(self, attempt: Attempt, *methods: Method) -> bool:
        return all(
            board in self._known
            and any(method(hunt.corpus.system, *self._known[board], hunt.system) for method in methods)
            for board, hunt in attempt.hunts.items()
        )

    def refute(self, attempt: Attempt) -> Findings:
        """Search for a run that breaks a property whose proof does not carry over to the mutant."""
        for hunt in (each for board, each in attempt.hunts.items() if board in self._known):
            # Nothing is concluded but from a replay, so the sound model's schedule will do.
            schedule = self._known[hunt.board][0]
            if not attempt.is_settled() and (doubted := list(_doubted(attempt, hunt, schedule))):
                target = any_of(*(violation(hunt.system, each) for each in doubted))
                if trace := find_run(hunt.system, schedule, target):
                    hunt.search(doubted, 0, attempt.is_settled, [trace])
        return attempt.findings


def _doubted(attempt: Attempt, hunt: Hunt, schedule: Schedule) -> Iterator[Invariant]:
    """The cache is only read, so the sound part's entries stay as they are."""
    cache, decoder = Cache(hunt.corpus.system, hunt.corpus.stored), Decoder(hunt.system)
    for each in hunt.watchable(attempt.covers) or hunt.corpus.stated:
        if isinstance(each, Invariant):
            proof = decoder.hints(cache.entries(each.id, [])[:1])
            if not _carries_over(hunt.system, schedule, each, proof):
                yield each


def _carries_over(system: System, schedule: Schedule, claim: Invariant, proof: Evidence) -> bool:
    invariant = all_of(system.throughout(claim.formula), *proof.clauses)
    relation = Relation(system, [invariant], schedule)
    solver = Solver(system.space, [*relation.well_formed(), relation.time_passes, invariant], proof.precision)
    return not solver.satisfiable(Substitution(relation.successor())(~invariant))


def _proved_of(corpus: Corpus, known: set[str], invariants: bool) -> tuple[Schedule, list[Expr]] | None:
    system = corpus.system
    if (schedule := find_schedule(system)) is None:
        return None
    proved = equivalence.state_invariants(system, schedule, corpus.samples(), known) if invariants else []
    return schedule, proved

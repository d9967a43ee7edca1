"""Takes the chosen mutants through the steps, and saves each outcome as it comes."""

import signal
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from backlit.conformance.generate import Generator
from backlit.errors import BacklitError, Undecided
from backlit.mutation import results
from backlit.mutation.attempt import Attempt, Telling, covered, is_settled
from backlit.mutation.boards import boards
from backlit.mutation.corpus import Corpus
from backlit.mutation.hunt import Findings
from backlit.mutation.ledger import Entry, Hint, Ledger, hint
from backlit.mutation.mutant import Mutant
from backlit.mutation.results import DOES_NOT_LOAD, Outcome, is_open
from backlit.mutation.solving import Solving
from backlit.mutation.trial import Trial
from backlit.parts import Part
from backlit.simulation.trace import Trace
from backlit.workers import Job, Plan

_SIMULATION_SECONDS = 400
_LOAD_FACTOR = 30
"""Limits are on processor time, so that a busy machine gives the same outcomes. This bounds a wait."""


@dataclass
class _Case:
    """A mutant, and all that is known of it so far."""

    mutant: Mutant
    hints: Sequence[Hint] = ()
    findings: Findings = field(default_factory=Findings)
    by_vectors: bool = False
    vector: str | None = None
    runs: Sequence[Trace] = ()
    """Of vectors on which a pin differs."""
    looks: int = 0
    equivalent: bool = False
    solver_seconds: float = 0
    loads: bool = True
    untried: bool = False
    telling: Telling | None = None

    @property
    def differs(self) -> bool:
        return bool(self.findings.difference or (self.vector and not self.mutant.beyond_limits))


class Campaign:
    def __init__(self, part: Part, seed: int, seconds: float, vectors: bool, jobs: int | None) -> None:
        self._part, self._seed, self._seconds, self._vectors, self._jobs = part, seed, seconds, vectors, jobs
        self.ledger = Ledger(part)
        self.corpora = [Corpus(part, space, seed) for space in boards(part)]
        self.outcomes: dict[str, Outcome] = {}
        self._effort = f"{seed} {float(seconds)} {vectors}"
        self._solving = Solving(self.corpora, self.ledger)

    def stages(self, chosen: Sequence[Mutant], afresh: bool) -> Iterator[list[Plan[None]]]:
        cases = [case for each in chosen if (case := self._resumed(each, afresh))]
        for corpus in self.corpora if cases else ():
            # Compiled here once, these are inherited by every forked job.
            _ = corpus.watch.program, corpus.plain
        if self._vectors and (untried := [case for case in cases if not case.by_vectors]):
            generator = Generator(self._part)
            trial = Trial(generator, generator.make(generator.recipes.all(), self._jobs, described=False))
            yield [self._by_vectors(trial, case) for case in untried]
        yield [self._recall(case) for case in cases]
        if cases := self._left(cases):
            for corpus in self.corpora:
                corpus.gather()
            yield [self._first_look(case) for case in cases]
        if (cases := self._left(cases)) and self._seconds:
            yield self._solving.groundwork(invariants=any(map(self._may_be_equivalent, cases)))
        yield [self._deep_look(case) for case in cases]

    def _left(self, cases: Sequence[_Case]) -> list[_Case]:
        return [case for case in cases if case.mutant.id not in self.outcomes]

    def _resumed(self, mutant: Mutant, afresh: bool) -> _Case | None:
        """None if its saved outcome still stands."""
        if afresh or not (saved := self.ledger.read(mutant)):
            return _Case(mutant)
        case, outcome = _Case(mutant, saved.hints), saved.outcome
        if saved.model == self.ledger.model_of(mutant):
            if saved.properties == self.ledger.properties:
                case.by_vectors, case.vector = saved.by_vectors, outcome.vector
            case.equivalent = outcome.at_the_pins == results.EQUIVALENT
            case.solver_seconds = saved.solver_seconds
            same = (saved.properties, outcome.requirements) == (self.ledger.properties, mutant.requirements)
            final = outcome.verdict != results.UNTRIED and (
                saved.effort == self._effort or not is_open(outcome)
            )
            if same and final and (case.by_vectors or not self._vectors):
                self.outcomes[mutant.id] = outcome if self._vectors else replace(outcome, vector=None)
                return None
        return case

    def _by_vectors(self, trial: Trial, case: _Case) -> Plan[None]:
        if found := (yield from self._simulating(case, partial(trial.run, case.mutant))):
            (case.vector, case.runs), case.by_vectors = found, True
            self._save(case, replace(self._outcome(case), verdict=results.UNTRIED))

    def _recall(self, case: _Case) -> Plan[None]:
        if case.hints and case.loads:
            yield from self._look(case, Attempt.recall, case.hints)
        yield from self._close_if_done(case)

    def _first_look(self, case: _Case) -> Plan[None]:
        if not self._is_settled(case):
            yield from self._look(case, Attempt.first_look, case.runs)
        yield from self._close_if_done(case)

    def _deep_look(self, case: _Case) -> Plan[None]:
        yield from self._equivalence(case, self._solving.same_states)
        if not (case.equivalent or self._is_settled(case)):
            case.looks += 1
            yield from self._look(case, Attempt.deep_look)
        yield from self._equivalence(case, self._solving.same_pins)
        if not case.differs:
            case.solver_seconds = max(case.solver_seconds, self._seconds)
        yield from self._refute(case, self._solving.refute)
        yield from self._close(case)

    def _refute(self, case: _Case, method: Callable[[Attempt], Findings]) -> Plan[None]:
        if self._seconds and not (case.equivalent or self._is_settled(case)):
            case.findings = (yield self._solver_job(case, method)) or case.findings

    def _may_be_equivalent(self, case: _Case) -> bool:
        return not (case.differs or case.equivalent) and case.solver_seconds < self._seconds

    def _equivalence(self, case: _Case, method: Callable[[Attempt], bool]) -> Plan[None]:
        if self._may_be_equivalent(case):
            case.equivalent = bool((yield self._solver_job(case, method)))

    def _solver_job(self, case: _Case, method: Callable[..., Any], *args: object) -> Job:
        def work() -> Any:
            attempt = self._attempt(case)
            signal.setitimer(signal.ITIMER_PROF, self._seconds)
            return method(attempt, *args)

        return Job(case.mutant.id, work, _LOAD_FACTOR * (self._seconds + 1))

    def _attempt(self, case: _Case) -> Attempt:
        return Attempt(self.corpora, case.mutant, case.findings, 2 * self._seed + case.looks)

    def _look(self, case: _Case, method: Callable[..., Findings], *args: object) -> Plan[None]:
        found = yield from self._simulating(case, lambda: method(self._attempt(case), *args))
        case.findings = found or case.findings

    def _simulating(self, case: _Case, work: Callable[[], Any]) -> Plan[Any]:
        def loading() -> tuple[bool, Any]:
            try:
                return True, work()
            except Undecided:
                raise
            except BacklitError:
                # It is no longer a model at all, as when nothing sets an output.
                return False, None

        found = yield Job(case.mutant.id, loading, _SIMULATION_SECONDS)
        case.untried |= found is None
        case.loads, result = found or (case.loads, None)
        return result

    def _is_settled(self, case: _Case) -> bool:
        return not case.loads or is_settled(self._part, case.mutant, case.findings)

    def _close_if_done(self, case: _Case) -> Plan[None]:
        # What the vectors miss is held against them only if it is not equivalent.
        is_owed_a_proof = self._vectors and not case.vector and self._may_be_equivalent(case)
        if not case.loads or case.equivalent or (self._is_settled(case) and not is_owed_a_proof):
            yield from self._close(case)

    def _close(self, case: _Case) -> Plan[None]:
        if case.findings.difference and not self._is_settled(case):
            found = yield from self._simulating(case, lambda: self._attempt(case).tell())
            case.findings.difference, case.telling = found or (None, None)
        outcome = self._outcome(case)
        self._save(case, outcome)
        self.outcomes[case.mutant.id] = outcome if self._vectors else replace(outcome, vector=None)

    def _save(self, case: _Case, outcome: Outcome) -> None:
        hints = [hint(each.property, each.board, each.traces) for each in case.findings.breaches.values()]
        hints += [hint(None, seen.board, [seen.trace])] if (seen := case.findings.difference) else []
        keys = self.ledger.model_of(case.mutant), self.ledger.properties, self._effort
        entry = Entry(*keys, outcome, hints or list(case.hints), case.by_vectors, case.solver_seconds)
        self.ledger.write(case.mutant, entry)

    def _outcome(self, case: _Case) -> Outcome:
        mutant, stated = case.mutant, self._part.properties
        blank = Outcome(
            self._part.name, mutant.id, mutant.kind, mutant.text, requirements=mutant.requirements
        )
        if not case.loads:
            refused = replace(
                blank, vector=DOES_NOT_LOAD, property=DOES_NOT_LOAD, covered=mutant.requirements
            )
            return replace(refused, at_the_pins=results.DIFFERS, verdict=results.CAUGHT)

        def is_foreign(name: str) -> bool:
            return name not in stated or set(stated[name].requirements).isdisjoint(mutant.requirements)

        broken = min(case.findings.breaches, key=is_foreign, default=None)
        unseen = (
            results.EQUIVALENT if case.equivalent else results.UNTRIED if case.untried else results.UNSEEN
        )
        missed = results.SURVIVES if case.differs and not case.untried else unseen
        return replace(
            blank,
            vector=case.vector,
            property=broken,
            at_the_pins=results.DIFFERS if case.differs else unseen,
            verdict=results.CAUGHT if broken else missed,
            covered=covered(self._part, mutant, case.findings),
            difference=case.telling.text if case.telling else None,
            scenario=case.telling.scenario if case.telling else None,
        )

"""Decides without a search: by replaying recorded hazards, and by checking stored and cached proofs again."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from msgspec.structs import replace

from backlit.kernel.certificate import step_script, whole_model
from backlit.kernel.relation import Relation
from backlit.language.expr import Expr
from backlit.language.properties import Invariant, Property
from backlit.proof import soundness
from backlit.proof.candidates import Guesses
from backlit.proof.certify import certify
from backlit.proof.evidence import Encoder, Entry, Evidence, distrusting
from backlit.proof.houdini import find_support
from backlit.proof.induction import timed_by
from backlit.proof.results import Result
from backlit.proof.session import QUICK_SHARE, Session
from backlit.proof.survey import scenario_trace
from backlit.simulation.program import Program
from backlit.simulation.stepper import MOST_ROUNDS
from backlit.workers import Plan

_GROUP = 64
"""Properties that share a certificate, since most of each is the model's step and its lemmas."""

_SMALL_GROUP = 6
"""For exact proofs where a resistor joins two capacitors. The solver's work then grows with each property."""


def recall(session: Session, claims: Sequence[Property], checks: Sequence[str]) -> Iterator[list[Plan[None]]]:
    """Stages that add to the session's results. `checks` are those on the model that are asked for."""
    recorded = [c for c in claims if isinstance(c, Invariant) and c.hazard and c.id in session.part.scenarios]
    recalling = _Recall(session, [each for each in claims if each not in recorded])
    plans = [*recalling.model_checks(checks), *map(recalling.together, recalling.groups())]
    yield [*plans, recalling.hazards(recorded)]
    yield [recalling.alone(name) for name in recalling.entries if name not in session.unconfirmed]
    recalling.conclude()


class _Recall:
    """Proofs are checked while the schedule that they assume is, and count only if it passes."""

    def __init__(self, session: Session, claims: Sequence[Property]) -> None:
        self._session, self._system, self._found = session, session.system, session.unconfirmed
        self._claims = {each.id: each for each in claims}
        self._used: dict[str, Entry] = {}
        self._schedules = [
            each for each in session.entries(soundness.SETTLES) if len(each.schedule) < MOST_ROUNDS
        ]
        # A proof of what the readings are recorded to break would only spoil its group's certificate.
        broken = self._system.sheet.broken_by(self._system.readings)
        hopeful = {name for name in self._claims if self._schedules and name not in broken}
        self.entries = {
            name: usable
            for name in self._claims
            if (usable := [each for each in session.entries(name) if each.refutes or name in hopeful])
        }

    def model_checks(self, checks: Sequence[str]) -> list[Plan[None]]:
        if not (self._schedules and (self._claims or checks)):
            return []
        self._session.schedule = self._schedules[0].schedule
        # Worked out here once, these are inherited by every forked job.
        step_script(self._system, whole_model(self._system, self._session.schedule).schedule)
        Program(self._system)
        return [*map(self._check, dict.fromkeys([soundness.SETTLES, *checks]))]

    def groups(self) -> Iterator[list[str]]:
        """Those of one precision go together. A counterexample, or non-interference, needs no company.

        The exact times of different rates stay apart, as the solver's work on them multiplies.
        """
        timed = {name: self._timed_by(each[0]) for name, each in self.entries.items()}
        ramps = sorted(timed.values(), key=len, reverse=True)

        def kind(name: str) -> tuple[int, int, str]:
            first = self.entries[name][0]
            ramp = next((n for n, each in enumerate(ramps) if set() < timed[name] <= each), -1)
            return -first.precision, ramp, name * (first.refutes or name in self._session.pairs)

        joined = any(len(ramp.drivers) > 1 for ramp in self._system.ramps)
        for (is_exact, *_), alike in groupby(sorted(self.entries, key=kind), key=kind):
            names = list(alike)
            count = -(-len(names) // (_SMALL_GROUP if joined and is_exact else _GROUP))
            yield from (names[n * len(names) // count : (n + 1) * len(names) // count] for n in range(count))

    def _timed_by(self, entry: Entry) -> set[Expr]:
        clauses = self._session.decoder.hints([entry]).clauses if entry.precision else []
        with distrusting():
            return {each for clause in clauses for each in timed_by(self._system, clause)}
        return set()

    def together(self, names: list[str]) -> Plan[None]:
        chosen = {name: self.entries[name][0] for name in names}
        if len(names) == 1:
            del self.entries[names[0]][0]
        yield from self._try(chosen)

    def alone(self, name: str) -> Plan[None]:
        for entry in self.entries[name]:
            if name not in self._found and (entry.refutes or soundness.SETTLES in self._found):
                yield from self._try({name: entry})
        session = self._session
        if name in self._found or name not in session.goals or soundness.SETTLES not in self._found:
            return
        if repaired := (yield session.solving(name, self._repair, name, share=QUICK_SHARE)):
            self._found[name] = repaired[0]
            session.remember(name, repaired[1])

    def hazards(self, claims: Sequence[Invariant]) -> Plan[None]:
        session = self._session

        def replay() -> list[Result | None]:
            traces = (scenario_trace(session.part, self._system, each.id) for each in claims)
            return [
                session.replayed(each, run, reference=False) for each, run in zip(claims, traces, strict=True)
            ]

        results = (yield session.simulating("hazards", replay)) if claims else None
        session.results |= {each.id: each for each in results or () if each}

    def conclude(self) -> None:
        session, settles = self._session, soundness.SETTLES in self._found
        counted = {name: each for name, each in self._found.items() if settles or each.counterexample}
        session.results |= counted
        session.kept |= {name: entry for name, entry in self._used.items() if name in counted}
        session.troubles.clear()
        self._found.clear()

    def _try(self, chosen: dict[str, Entry]) -> Plan[None]:
        job = self._session.solving(next(iter(chosen)), self._recheck, chosen, share=max(len(chosen) / 4, 1))
        for result in (yield job) or ():
            self._found[result.id], self._used[result.id] = result, chosen[result.id]

    def _recheck(self, chosen: dict[str, Entry]) -> list[Result]:
        session = self._session
        with distrusting():
            found = {name: session.decoder.evidence(entry) for name, entry in chosen.items()}
            name, first = next(iter(found.items()))
            if first.refutes and isinstance(claim := self._claims[name], Invariant):
                return [*filter(None, [session.replayed(claim, first.traces[0])])]
            return [each for each in certify(session, found) if each.verdict == "proved"]
        return []

    def _repair(self, name: str) -> tuple[Result, Entry] | None:
        """The model or its limits have changed, but some of the old invariant may still do."""
        session, goal = self._session, self._session.goals[name]
        with distrusting():
            hints = session.hints(name)
            relation = Relation(self._system, [goal, *hints.clauses], session.schedule)
            guesses: Guesses = {(~each,): () for each in hints.clauses}
            if support := find_support(relation, goal, [], [guesses], hints.precision):
                old = session.decoder.evidence(replace(session.entries(name)[0], clauses=[]))
                found = Evidence([each for each in support if each is not goal], hints.precision, old.traces)
                (result,) = certify(session, {name: found})
                return (result, Encoder(self._system).entry(found)) if result.verdict == "proved" else None
        return None

    def _check(self, name: str) -> Plan[None]:
        session, entries = self._session, self._schedules[:1] if name == soundness.SETTLES else []
        if name == soundness.ALL_FIRE:
            entries = session.entries(name)
            found = yield session.simulating(name, self._all_fire, entries)
            result, entries = found or (None, [])
        else:
            result = yield session.solving(name, soundness.CERTIFIED[name], self._system, session.schedule)
        if result and result.as_expected:
            self._found[name] = result
            if entries:
                self._used[name] = entries[0]

    def _all_fire(self, entries: list[Entry]) -> tuple[Result, list[Entry]] | None:
        for entry in entries:
            with distrusting():
                fired = soundness.fired_in_replay(self._system, self._session.decoder.evidence(entry).traces)
                if fired == {bound.label for bound in self._system.rules}:
                    return soundness.judge_firing(self._system, [], fired), [entry]
        return None

"""Decides without a search: by replaying recorded hazards, and by checking again what the cache holds."""

from collections.abc import Iterator, Sequence

from backlit.kernel.certificate import recheck, safety_certificate, step_script, whole_model
from backlit.kernel.relation import Schedule
from backlit.language.properties import Invariant, Property
from backlit.proof import soundness
from backlit.proof.cache import Cache, distrusting
from backlit.proof.decide import Decision
from backlit.proof.results import Counterexample, Result
from backlit.proof.session import Session
from backlit.proof.survey import scenario_trace
from backlit.proof.two_runs import independence_certificate
from backlit.simulation.pairs import PairTrace
from backlit.simulation.program import Program
from backlit.workers import Plan

_BATCH = 6
"""Properties that share a process, since each takes less time than a new one needs to start."""


def recall(session: Session, claims: Sequence[Property], checks: Sequence[str]) -> Iterator[list[Plan[None]]]:
    """One stage, which adds to the session's results. `checks` are those on the model that are asked for."""
    recorded = [c for c in claims if isinstance(c, Invariant) and c.hazard and c.id in session.part.scenarios]
    rest = [each for each in claims if each not in recorded]
    plans = [_replay(session, each) for each in recorded]
    cache, cached = session.cache, _Cached(session)
    if cache and (rest or checks) and (schedule := cache.schedule(soundness.SETTLES)) is not None:
        cached.assume(schedule, rest)
        others = (cached.check(cache, name) for name in checks if name != soundness.SETTLES)
        plans = [cached.settling(), *others, *plans]
    if cache:
        plans += (cached.batch(cache, rest[n : n + _BATCH]) for n in range(0, len(rest), _BATCH))
    yield plans
    cached.conclude()


def _replay(session: Session, claim: Invariant) -> Plan[None]:
    decision = Decision(session, claim)

    def confirm() -> Counterexample | None:
        trace = scenario_trace(session.part, session.system, claim.id)
        return decision.confirm(claim, trace, reference=False)

    if example := (yield session.simulating(claim.id, confirm)):
        session.results[claim.id] = decision.refuted(example)


class _Cached:
    """Proofs are checked while the schedule that they assume is, and count only if it passes."""

    def __init__(self, session: Session) -> None:
        self._session, self._system = session, session.system
        self._schedule: Schedule | None = None
        self._found = session.unconfirmed

    def assume(self, schedule: Schedule, claims: Sequence[Property]) -> None:
        self._schedule = schedule
        # Worked out here once, these are inherited by every forked job.
        step_script(self._system, whole_model(self._system, schedule).schedule)
        if len(claims) > _BATCH:
            Program(self._system)

    def conclude(self) -> None:
        if self._schedule is not None and soundness.SETTLES in self._found:
            self._session.schedule = self._schedule
            self._session.results |= self._found
        else:
            self._session.results |= {id: each for id, each in self._found.items() if each.counterexample}
        self._found.clear()

    def settling(self) -> Plan[None]:
        name = soundness.SETTLES
        found = yield self._session.solving(name, soundness.certify_schedule, self._system, self._schedule)
        if found:
            self._found[name] = found[1]

    def check(self, cache: Cache, name: str) -> Plan[None]:
        if name == soundness.ALL_FIRE:
            result = yield self._session.simulating(name, self._all_fire, cache)
        else:
            result = yield self._session.solving(name, soundness.SOLVED[name], self._system, self._schedule)
        if result and result.as_expected:
            self._found[name] = result

    def batch(self, cache: Cache, claims: Sequence[Property]) -> Plan[None]:
        decisions = (Decision(self._session, claim) for claim in claims)
        if held := [each for each in decisions if cache.has(each.name, each.key)]:
            job = self._session.solving(held[0].name, self._recheck_all, cache, held, share=len(held))
            self._found |= {result.id: result for result in (yield job) or ()}

    def _all_fire(self, cache: Cache) -> Result | None:
        with distrusting():
            if found := cache.read(soundness.ALL_FIRE, []):
                fired = soundness.fired_in_replay(self._system, found.traces)
                if fired == {bound.label for bound in self._system.rules}:
                    return soundness.judge_firing(self._system, [], fired)
        return None

    def _recheck_all(self, cache: Cache, decisions: Sequence[Decision]) -> list[Result]:
        results = []
        for decision in decisions:
            with distrusting():
                if result := self._recheck(cache, decision):
                    results.append(result)
        return results

    def _recheck(self, cache: Cache, decision: Decision) -> Result | None:
        session, claim, name = self._session, decision.claim, decision.name
        found = cache.read(name, decision.key)
        if not (found and found.traces):
            return None
        if isinstance(claim, Invariant) and not found.clauses:
            example = decision.confirm(claim, found.traces[0])
            return decision.refuted(example) if example else None
        if self._schedule is None:
            return None
        known = self._system, self._schedule, decision.heading
        if goal := session.pairs.get(name):
            first, second = found.traces[0], found.traces[-1]
            aligned = [time for time, _ in first.rows] == [time for time, _ in second.rows]
            witness = decision.pair_witness(PairTrace(first, second), goal) if aligned else None
            script = independence_certificate(*known, goal, found.clauses, found.differing)
        else:
            witness = decision.witness(found.traces[0], session.triggers[name])
            script = safety_certificate(*known, session.goals[name], found.clauses)
        return decision.holds(script, witness) if witness and recheck(script) else None

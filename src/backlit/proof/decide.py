"""Decides one property: by what simulation has seen, then by induction, then by the solver's searches."""

from collections.abc import Callable
from dataclasses import replace

from backlit.kernel.certificate import safety_certificate
from backlit.language.expr import Expr
from backlit.language.properties import Invariant, Property
from backlit.proof import guided
from backlit.proof.agreement import find_agreement
from backlit.proof.certify import accepted, certify
from backlit.proof.counterexample import confirm_pair
from backlit.proof.evidence import Encoder, Entry, Evidence
from backlit.proof.houdini import closure
from backlit.proof.induction import Found, Induction
from backlit.proof.premises import why_never
from backlit.proof.results import Result
from backlit.proof.session import QUICK_SHARE, Session
from backlit.proof.survey import Survey
from backlit.simulation.codegen import TICKS_PER_SECOND
from backlit.simulation.program import Program
from backlit.simulation.shrink import first_hit, shrink
from backlit.simulation.trace import Trace
from backlit.system.pair_goal import PairGoal
from backlit.workers import Plan

_SCENARIO_EVENTS = 3000
_HOUR = 3600 * TICKS_PER_SECOND


def decide(session: Session, claim: Property) -> Plan[None]:
    decision = Decision(session, claim)
    plan = decision.invariant(claim) if isinstance(claim, Invariant) else decision.independence()
    session.results[claim.id] = yield from plan


class Decision:
    def __init__(self, session: Session, claim: Property) -> None:
        self.session, self.system, self.name = session, session.system, claim.id

    @property
    def induction(self) -> Induction:
        return self.session.induction

    def invariant(self, claim: Invariant) -> Plan[Result]:
        session, name = self.session, self.name
        goal, trigger, violation = session.goals[name], session.triggers[name], session.violations[name]

        # The cheapest step first; each runs only if those before it found nothing.
        trace = self._sighting(violation)
        hints = session.hints(name)
        found = (
            None
            if trace or not hints.clauses
            else (yield from self._prove(self.induction.reuse, goal, hints))
        )
        if not (trace or found):
            found = yield from self._prove(self.induction.search, goal)
        if not (trace or found):
            trace = yield session.simulating(name, self._in_scenarios, violation)
        if not (trace or found):
            trace = yield from self._ask_solver(violation, QUICK_SHARE)
        if not (trace or found):
            trace = yield from self._survey_further(violation)
        if not (trace or found):
            found = yield from self._prove(self.induction.with_spacer, goal, session.seconds)
        if not (trace or found):
            trace = yield from self._ask_solver(violation)
        if trace and (refuted := (yield session.simulating(name, self._refutation, claim, trace))):
            return self._kept(*refuted)
        if not found:
            return self._undecided()

        trace = self._sighting(trigger) or (yield session.simulating(name, self._in_scenarios, trigger))
        if not trace:
            never = yield from self._prove(self.induction.guess, ~trigger)
            trace = None if never else (yield from self._search(trigger))
            if never or (not trace and (yield from self._prove(self.induction.search, ~trigger))):
                return (yield session.solving(name, self._vacuous, claim, share=2)) or self._undecided()
        certified = yield session.simulating(name, self._certified, [trace] if trace else [])
        return self._kept(*certified) if certified else self._undecided()

    def independence(self) -> Plan[Result]:
        session, name = self.session, self.name
        goal, found, proof = session.pairs[name], Survey(), None
        found.merge(session.survey)
        if name not in found.pair_violations:
            if session.settles:
                proof = yield session.solving(name, self._independence_proof, goal)
            if not (proof and name in found.pair_witnesses):
                found.merge(
                    (yield session.deep_survey(name, Program(self.system, goal.watched), {name: goal}))
                )
        if pair := found.pair_violations.get(name):
            example = yield session.simulating(
                name, confirm_pair, self.system, pair, goal, session.heading(name)
            )
            return session.refuted(name, example) if example else self._undecided()
        if not proof:
            return self._undecided()
        pair = found.pair_witnesses.get(name)
        certified = yield session.simulating(
            name, self._certified_pair, proof, [pair.first, pair.second] if pair else []
        )
        return self._kept(*certified) if certified else self._undecided()

    def _kept(self, result: Result, entry: Entry) -> Result:
        if result.verdict != "unknown":
            self.session.remember(self.name, entry)
        return result

    def _undecided(self) -> Result:
        session = self.session
        causes = session.troubles.get(self.name) or ["neither a proof nor a run that breaks it was found"]
        note = "; ".join(dict.fromkeys(causes)) if session.settles else "the machines are not shown to settle"
        hint = "; try fixing values with --set, or a simpler claim" * (self.name not in session.troubles)
        return replace(session.undecided(self.name), note=note + hint * session.settles)

    def _sighting(self, target: Expr) -> Trace | None:
        return self.session.survey.trace(self.session.program.goals.index(target))

    def _prove(self, method: Callable[..., Found | None], *args: object) -> Plan[Found | None]:
        if not self.session.settles:
            return None
        found: Found | None = yield self.session.solving(self.name, method, *args)
        if found:
            self.induction.learn(found)
        return found

    def _ask_solver(self, target: Expr, share: float = 1) -> Plan[Trace | None]:
        session = self.session
        if not session.settles:
            return None
        job = session.solving(self.name, guided.find_run, self.system, session.schedule, target, share=share)
        trace: Trace | None = yield job
        return trace

    def _search(self, target: Expr) -> Plan[Trace | None]:
        """A run to `target`: from the solver, or a longer survey."""
        return (yield from self._ask_solver(target)) or (yield from self._survey_further(target))

    def _survey_further(self, target: Expr) -> Plan[Trace | None]:
        session = self.session
        # If it was only the time limit that stopped the settling check, the user is in a hurry.
        if not (session.settles or session.survey.unsettled):
            return None
        survey: Survey | None = yield session.deep_survey(self.name, self._watching(target), {}, [0])
        return survey.trace(0) if survey else None

    def _in_scenarios(self, target: Expr) -> Trace | None:
        """Those named most like the property come first. On the user's own board they may need longer."""
        session, words = self.session, set(self.name.split("-"))
        names = sorted(session.part.scenarios, key=lambda name: -len(words.intersection(name.split("-"))))
        program, ends = self._watching(target), [_HOUR] if self.system.space.pinned else []
        traces = (each.until(max([each.end, *ends])) for each in session.scenarios(names))
        return next(filter(None, (first_hit(trace, program, _SCENARIO_EVENTS) for trace in traces)), None)

    def _watching(self, target: Expr) -> Program:
        return Program(self.system, [target], whole=False)

    def _refutation(self, claim: Invariant, trace: Trace) -> tuple[Result, Entry] | None:
        plain = shrink(trace, self._watching(self.session.violations[self.name]))
        result = self.session.replayed(claim, plain)
        return (
            (result, Encoder(self.system).entry(Evidence(traces=[plain], refutes=True))) if result else None
        )

    def _certified(self, traces: list[Trace]) -> tuple[Result, Entry]:
        goal = self.session.goals[self.name]
        clauses, precision = self.induction.invariant([goal])
        return self._certify(Evidence([each for each in clauses if each is not goal], precision, traces))

    def _certified_pair(self, proof: Entry, traces: list[Trace]) -> tuple[Result, Entry]:
        return self._certify(replace(self.session.decoder.evidence(proof), traces=traces))

    def _certify(self, evidence: Evidence) -> tuple[Result, Entry]:
        (result,) = certify(self.session, {self.name: evidence})
        return result, Encoder(self.system).entry(evidence)

    def _vacuous(self, claim: Invariant) -> Result:
        session, system, impossible = self.session, self.system, ~self.session.triggers[self.name]
        heading = f"{self.name}: its premise never holds."
        certificate = safety_certificate(
            system, session.schedule, heading, [impossible], *self.induction.invariant([impossible])
        )

        def is_impossible(premise: Expr) -> bool:
            reached = system.ever(premise)
            return not self.induction.samples.reach((reached,)) and bool(self.induction.guess(~reached))

        note = f"its premise never holds: {why_never(claim.trigger, is_impossible)}"
        return replace(
            session.undecided(self.name), verdict="vacuous", note=note, certificate=accepted(certificate).text
        )

    def _independence_proof(self, goal: PairGoal) -> Entry | None:
        found = find_agreement(self.system, self.session.schedule, goal, {}) or self._agreement(goal)
        if found is None:
            self.induction.prove_states_during(goal.during)
            found = self._agreement(goal)
        if found is None:
            return None
        clauses, precision = self.induction.invariant(found[0])
        return Encoder(self.system).entry(Evidence(clauses, precision, differing=found[1]))

    def _agreement(self, goal: PairGoal) -> tuple[list[Expr], list[Expr]] | None:
        known = self.induction.known
        lemmas = {clause: known[clause] for clause in closure(known, self.induction.lemmas)}
        return find_agreement(self.system, self.session.schedule, goal, lemmas)

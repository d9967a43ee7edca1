"""Decides one property: by what simulation has seen, then by induction, then by the solver's searches."""

from collections.abc import Callable
from dataclasses import replace

from backlit.kernel.certificate import recheck
from backlit.language.expr import Expr
from backlit.language.properties import Invariant, Property
from backlit.proof import guided
from backlit.proof.assumptions import assumptions_behind
from backlit.proof.cache import Evidence
from backlit.proof.counterexample import confirm, confirm_pair
from backlit.proof.houdini import closure
from backlit.proof.induction import Induction, Proof
from backlit.proof.results import Counterexample, Result, Witness
from backlit.proof.session import QUICK_SHARE, Session
from backlit.proof.survey import Survey
from backlit.proof.two_runs import find_agreement, independence_certificate
from backlit.simulation.codegen import TICKS_PER_SECOND
from backlit.simulation.pairs import PairGoal, PairJudge, PairTrace
from backlit.simulation.program import Program
from backlit.simulation.scenario_file import scenario_text
from backlit.simulation.shrink import first_hit, shrink
from backlit.simulation.trace import Trace
from backlit.system.binder import drive_variable
from backlit.workers import Plan

_SCENARIO_EVENTS = 3000
_HOUR = 3600 * TICKS_PER_SECOND
_NEXT_STEP = "try a longer --timeout, fixing values with --set, or a simpler claim"


def decide(session: Session, claim: Property) -> Plan[None]:
    decision = Decision(session, claim)
    plan = decision.invariant(claim) if isinstance(claim, Invariant) else decision.independence()
    session.results[claim.id] = yield from plan


class Decision:
    def __init__(self, session: Session, claim: Property) -> None:
        self.session, self.system, self.claim = session, session.system, claim
        self.name, self.heading = claim.id, f"{claim.id}: {claim.text}"
        pair = session.pairs.get(claim.id)
        goals = pair.watched if pair else [session.goals[claim.id]]
        self.key = [*goals, drive_variable(pair.ignored) if pair else session.triggers[claim.id]]
        self.blank = Result(
            session.part.name,
            claim.id,
            claim.text,
            "unknown",
            "refuted" if session.expects_refuted(claim) else "proved",
            note="as recorded for this reading" * (session.expects_refuted(claim) and not claim.hazard),
            requirements=claim.requirements,
            assumptions=assumptions_behind(session.system, goals, claim.requirements),
        )

    @property
    def induction(self) -> Induction:
        return self.session.induction

    def invariant(self, claim: Invariant) -> Plan[Result]:
        session, name = self.session, self.name
        goal, trigger = session.goals[name], session.triggers[name]

        # The cheapest step first; each runs only if those before it found nothing.
        trace = self._sighting(~goal)
        proof = None if trace else (yield from self._prove(self.induction.prove, goal, self.heading))
        if not (trace or proof):
            trace = yield session.simulating(name, self._in_scenarios, ~goal)
        if not (trace or proof):
            trace = yield from self._ask_solver(~goal, QUICK_SHARE)
        if not (trace or proof):
            proof = yield from self._prove(
                self.induction.prove_with_spacer, goal, self.heading, session.seconds
            )
        if not (trace or proof):
            trace = yield from self._search(~goal)
        if trace and (refuted := (yield session.simulating(name, self._refutation, claim, trace))):
            plain, example = refuted
            session.remember(name, self.key, Evidence(traces=[plain]))
            return self.refuted(example)
        if not proof:
            return self._undecided()

        trace = self._sighting(trigger) or (yield session.simulating(name, self._in_scenarios, trigger))
        if not trace:
            note = "its premise never holds"
            if never := (yield from self._prove(self.induction.prove, ~trigger, f"{name}: {note}.")):
                return replace(self.blank, verdict="vacuous", note=note, certificate=never.certificate)
            trace = yield from self._search(trigger)
        witness = (yield session.simulating(name, self.witness, trace, trigger)) if trace else None
        if trace and witness:
            session.remember(name, self.key, Evidence(proof.clauses, [trace]))
        return self.holds(proof.certificate, witness)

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
            example = yield session.simulating(name, confirm_pair, self.system, pair, goal, self.heading)
            return self.refuted(example) if example else self.blank
        if not proof:
            return self._undecided()
        script, evidence = proof
        pair = found.pair_witnesses.get(name)
        witness = (yield session.simulating(name, self.pair_witness, pair, goal)) if pair else None
        if pair and witness:
            session.remember(name, self.key, replace(evidence, traces=[pair.first, pair.second]))
        return self.holds(script, witness)

    def _undecided(self) -> Result:
        if not self.session.settles:
            return replace(self.blank, note="the machines are not shown to settle")
        return replace(self.blank, note=f"neither a proof nor a run that breaks it was found; {_NEXT_STEP}")

    def refuted(self, example: Counterexample) -> Result:
        return replace(self.blank, verdict="refuted", counterexample=example)

    def holds(self, certificate: str, witness: Witness | None) -> Result:
        if witness is None:
            note = "it holds, but no run was found that reaches its premise"
            return replace(self.blank, certificate=certificate, note=note)
        return replace(self.blank, verdict="proved", certificate=certificate, witness=witness)

    def _sighting(self, target: Expr) -> Trace | None:
        return self.session.survey.trace(self.session.program.goals.index(target))

    def _prove(self, method: Callable[..., Proof | None], *args: object) -> Plan[Proof | None]:
        if not self.session.settles:
            return None
        proof: Proof | None = yield self.session.solving(self.name, method, *args)
        if proof:
            self.induction.learn(proof.support)
        return proof

    def _ask_solver(self, target: Expr, share: float = 1) -> Plan[Trace | None]:
        session = self.session
        if not session.settles:
            return None
        job = session.solving(self.name, guided.find_run, self.system, session.schedule, target, share=share)
        trace: Trace | None = yield job
        return trace

    def _search(self, target: Expr) -> Plan[Trace | None]:
        """A run to `target`: from the solver, or a longer survey."""
        session, name = self.session, self.name
        trace = yield from self._ask_solver(target)
        # If it was only the time limit that stopped the settling check, the user is in a hurry.
        if not trace and (session.settles or session.survey.unsettled):
            survey = yield session.deep_survey(name, self._watching(target), {}, [0])
            trace = survey.trace(0) if survey else None
        return trace

    def _in_scenarios(self, target: Expr) -> Trace | None:
        """Those named most like the property come first. On the user's own board they may need longer."""
        session, words = self.session, set(self.name.split("-"))
        names = sorted(session.part.scenarios, key=lambda name: -len(words.intersection(name.split("-"))))
        program, ends = self._watching(target), [_HOUR] if self.system.space.pinned else []
        traces = (each.until(max([each.end, *ends])) for each in session.scenarios(names))
        return next(filter(None, (first_hit(trace, program, _SCENARIO_EVENTS) for trace in traces)), None)

    def _watching(self, target: Expr) -> Program:
        return Program(self.system, [target], whole=False)

    def _refutation(self, claim: Invariant, trace: Trace) -> tuple[Trace, Counterexample] | None:
        plain = shrink(trace, self._watching(~self.session.goals[self.name]))
        example = self.confirm(claim, plain)
        return (plain, example) if example else None

    def confirm(self, claim: Invariant, trace: Trace, reference: bool = True) -> Counterexample | None:
        violation = ~self.session.goals[self.name]
        return confirm(self.system, trace, violation, claim.formula, f"Breaks {self.heading}", reference)

    def witness(self, trace: Trace, trigger: Expr) -> Witness | None:
        hit = first_hit(trace, self._watching(trigger))
        return self._witness_of(hit) if hit else None

    def pair_witness(self, pair: PairTrace, goal: PairGoal) -> Witness | None:
        program = Program(self.system, goal.watched)
        judge = PairJudge(program, goal)
        reached = any(judge.triggered(*runs) for runs in pair.replay(program))
        return self._witness_of(pair.first, pair.second) if reached else None

    def _witness_of(self, *traces: Trace) -> Witness:
        title = f"Reaches the premise of {self.heading}"
        return Witness(traces[0].seconds, [scenario_text(self.system, trace, title) for trace in traces])

    def _independence_proof(self, goal: PairGoal) -> tuple[str, Evidence] | None:
        found = self._agreement(goal)
        if found is None:
            self.induction.prove_states_during(goal.during)
            found = self._agreement(goal)
        if found is None:
            return None
        script = independence_certificate(self.system, self.session.schedule, self.heading, goal, *found)
        return (script, Evidence(clauses=found[0], differing=found[1])) if recheck(script) else None

    def _agreement(self, goal: PairGoal) -> tuple[list[Expr], list[Expr]] | None:
        known = self.induction.known
        lemmas = {clause: known[clause] for clause in closure(known, self.induction.lemmas)}
        return find_agreement(self.system, self.session.schedule, goal, lemmas)

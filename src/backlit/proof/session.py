"""Decides a part's properties: simulate first, then induction, then the solver's searches."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from backlit.errors import located
from backlit.language.expr import Expr
from backlit.language.properties import Independence, Invariant, Property
from backlit.parts import Part
from backlit.proof import guided, soundness
from backlit.proof.assumptions import assumptions_behind
from backlit.proof.candidates import Samples
from backlit.proof.certificate import recheck
from backlit.proof.counterexample import confirm, confirm_pair
from backlit.proof.houdini import closure
from backlit.proof.induction import Induction, Proof, concerns
from backlit.proof.results import Counterexample, Result, Witness
from backlit.proof.survey import Survey, scenario_trace, take_survey
from backlit.proof.two_runs import prove_independence
from backlit.proof.workers import Job, Plan, run_plans
from backlit.simulation.codegen import TICKS_PER_SECOND
from backlit.simulation.pairs import PairGoal, PairJudge, PairTrace
from backlit.simulation.program import Program
from backlit.simulation.scenario_file import scenario_text
from backlit.simulation.shrink import first_hit, shrink
from backlit.simulation.trace import Trace
from backlit.system.system import System

Progress = Callable[[int, int, Sequence[str]], None]
"""Told how many results are in, how many there will be, and what is being worked on."""

_SEEDS = (1, 2)
_SURVEY_EVENTS = 10_000
_DEEP_SURVEY_EVENTS = 60_000
_REPLAY_SECONDS = 300


class Session:
    def __init__(
        self, part: Part, system: System, properties: Sequence[Property], jobs: int, seconds: float
    ) -> None:
        self.part, self.system, self.properties = part, system, properties
        self.jobs, self.seconds = jobs, seconds
        self.goals: dict[str, Expr] = {}
        self.triggers: dict[str, Expr] = {}
        self.pairs: dict[str, PairGoal] = {}
        for each in properties:
            with located(each.place):
                if isinstance(each, Independence):
                    self.pairs[each.id] = PairGoal.of(each, system)
                elif isinstance(each, Invariant):
                    self.goals[each.id] = system.throughout(each.formula)
                    self.triggers[each.id] = system.ever(each.trigger)
        roots = [*self.goals.values(), *(each for pair in self.pairs.values() for each in pair.watched)]
        self.lemmas = {}
        for name, lemma in system.model.lemmas.items():
            with located(lemma.place):
                if concerns(system, goal := system.throughout(lemma.value), roots):
                    self.lemmas[name] = goal
        watched = [
            *(~goal for goal in (*self.goals.values(), *self.lemmas.values())),
            *self.triggers.values(),
        ]
        self.program = Program(
            system, [*watched, *(pair.trigger & pair.during for pair in self.pairs.values())], roots
        )
        self.survey = Survey()
        self.results: dict[str, Result] = {}
        self.unproved_lemmas: list[str] = []

    def run(self, checks: Sequence[str], progress: Progress) -> dict[str, Result]:
        """A result for each property, for settling, and for each of the other `checks`."""

        def work(*plans: Plan[None]) -> None:
            total = len(self.properties) + len({soundness.SETTLES, *checks})
            run_plans(plans, self.jobs, lambda labels: progress(len(self.results), total, labels))

        surveys: dict[int, Survey | None] = {}
        work(*(self._survey(seed, surveys) for seed in _SEEDS), self._settle())
        for seed in _SEEDS:
            self.survey.merge(surveys[seed])
        if not self.results[soundness.SETTLES].as_expected:
            self._give_up()
            return self.results
        self.induction = Induction(self.system, self.schedule, Samples(self.program, self.survey.samples))
        work(self._prove_lemmas(), *(self._check(name) for name in checks if name != soundness.SETTLES))
        work(*(self._decide(each) for each in self.properties))
        return self.results

    def _job(self, label: str, work: Callable[..., Any], *args: object) -> Job:
        return Job(label, partial(work, *args), self.seconds)

    def _replay(self, label: str, work: Callable[..., Any], *args: object) -> Job:
        """Simulation is bounded in events, so it is not held to the solver's time limit."""
        return Job(label, partial(work, *args), max(self.seconds, _REPLAY_SECONDS))

    def _survey(self, seed: int, into: dict[int, Survey | None]) -> Plan[None]:
        into[seed] = yield self._replay(
            "simulating", take_survey, self.program, self.pairs, seed, _SURVEY_EVENTS
        )

    def _settle(self) -> Plan[None]:
        found = yield self._job(soundness.SETTLES, soundness.check_settling, self.system)
        failed = soundness.undecided(
            self.system, soundness.SETTLES, "not shown within the limits on time and rounds"
        )
        self.schedule, self.results[soundness.SETTLES] = found or ([], failed)

    def _give_up(self) -> None:
        if self.survey.unsettled:
            trace, message = self.survey.unsettled
            example = Counterexample(_end(trace), [], {}, [scenario_text(self.system, trace, message)])
            failed = self.results[soundness.SETTLES]
            self.results[failed.id] = replace(failed, verdict="refuted", note=message, counterexample=example)
        for each in self.properties:
            self.results[each.id] = replace(self._blank(each), note="the machines are not shown to settle")

    def _prove_lemmas(self) -> Plan[None]:
        self.induction.learn(
            (yield self._job("lemmas", self.induction.prove_lemmas, list(self.lemmas.values()))) or {}
        )
        self.induction.lemmas = [goal for goal in self.lemmas.values() if goal in self.induction.known]
        self.unproved_lemmas = [
            name for name, goal in self.lemmas.items() if goal not in self.induction.known
        ]

    def _check(self, name: str) -> Plan[None]:
        system = self.system
        if name == soundness.ALL_FIRE:
            labels = {bound.label for machine in system.machines.values() for bound in machine.rules}
            found = Survey(dict(self.survey.sightings))
            if unseen := labels - found.sightings.keys():
                found.merge(
                    (
                        yield self._replay(
                            name, take_survey, Program(system), {}, 3, _DEEP_SURVEY_EVENTS, unseen
                        )
                    )
                )
            traces = [found.sightings[label].trace for label in labels & found.sightings.keys()]
            fired = yield self._replay(name, soundness.fired_in_replay, system, traces)
            result = yield self._job(name, soundness.judge_firing, system, self.schedule, fired or set())
        else:
            check = (
                soundness.check_time_passes if name == soundness.TIME_PASSES else soundness.check_priorities
            )
            result = yield self._job(name, check, system, self.schedule)
        self.results[name] = result or soundness.undecided(system, name, "the solver gave no answer in time")

    def _blank(self, claim: Property) -> Result:
        goals = self.pairs[claim.id].watched if claim.id in self.pairs else [self.goals[claim.id]]
        return Result(
            self.part.name,
            claim.id,
            claim.text,
            "unknown",
            "refuted" if claim.hazard else "proved",
            requirements=claim.requirements,
            assumptions=assumptions_behind(self.system, goals, claim.requirements),
        )

    def _decide(self, claim: Property) -> Plan[None]:
        blank = self._blank(claim)
        if isinstance(claim, Invariant):
            self.results[claim.id] = yield from self._decide_invariant(claim, blank)
        else:
            self.results[claim.id] = yield from self._decide_independence(self.pairs[claim.id], blank)

    def _decide_invariant(self, claim: Invariant, blank: Result) -> Plan[Result]:
        name, goal, heading = claim.id, self.goals[claim.id], f"{claim.id}: {claim.text}"
        trace = self._sighting(~goal)
        if claim.hazard and name in self.part.scenarios:
            recorded = scenario_trace(self.part, self.system, name)
            if example := (
                yield self._replay(name, confirm, self.system, recorded, ~goal, claim.formula, heading)
            ):
                return replace(blank, verdict="refuted", counterexample=example)
        proof = None if trace else (yield from self._prove(name, self.induction.prove, goal, heading))
        if not proof:
            trace = trace or (yield from self._search(name, ~goal))
            if trace and (example := (yield self._replay(name, self._refutation, claim, trace, heading))):
                return replace(blank, verdict="refuted", counterexample=example)
            proof = yield from self._prove(
                name, self.induction.prove_with_spacer, goal, heading, self.seconds
            )
        if not proof:
            return replace(blank, note="neither a proof nor a run that breaks it was found")

        trigger = self.triggers[name]
        if not (trace := self._sighting(trigger)):
            never = yield from self._prove(
                name, self.induction.prove, ~trigger, f"{name}: its premise never holds."
            )
            if never:
                return replace(
                    blank, verdict="vacuous", note="its premise never holds", certificate=never.certificate
                )
            trace = yield from self._search(name, trigger)
        witness = trace and (yield self._replay(name, self._witness, trace, trigger, heading))
        return _holds(blank, proof.certificate, witness)

    def _decide_independence(self, goal: PairGoal, blank: Result) -> Plan[Result]:
        name, heading = blank.id, f"{blank.id}: {blank.text}"
        found = replace(self.survey, sightings={}, samples=[])
        script = None
        if name not in found.pair_violations:
            script = yield self._job(name, self._independence_certificate, goal, heading)
        if name not in found.pair_violations and not (script and name in found.pair_witnesses):
            program = Program(self.system, goal.watched)
            found.merge(
                (yield self._replay(name, take_survey, program, {name: goal}, 3, _DEEP_SURVEY_EVENTS))
            )
        if pair := found.pair_violations.get(name):
            example = yield self._replay(name, confirm_pair, self.system, pair, goal, heading)
            return replace(blank, verdict="refuted" if example else "unknown", counterexample=example)
        if not script:
            return replace(blank, note="neither a proof nor a pair of runs that differ was found")
        pair = found.pair_witnesses.get(name)
        return _holds(
            blank, script, pair and (yield self._replay(name, self._pair_witness, pair, goal, heading))
        )

    def _sighting(self, target: Expr) -> Trace | None:
        return self.survey.trace(self.program.goals.index(target))

    def _prove(self, label: str, method: Callable[..., Proof | None], *args: object) -> Plan[Proof | None]:
        proof: Proof | None = yield self._job(label, method, *args)
        if proof:
            self.induction.learn(proof.support)
        return proof

    def _search(self, label: str, target: Expr) -> Plan[Trace | None]:
        """A run to `target`: from the solver, a longer survey, or the bundled scenarios."""
        trace: Trace | None = yield self._job(label, guided.find_run, self.system, self.schedule, target)
        if trace:
            return trace
        program = Program(self.system, [target], whole=False)
        survey = yield self._replay(label, take_survey, program, {}, 3, _DEEP_SURVEY_EVENTS, [0])
        trace = survey and survey.trace(0)
        for name in self.part.scenarios:
            recorded = scenario_trace(self.part, self.system, name)
            trace = trace or (yield self._replay(label, first_hit, recorded, program))
        return trace

    def _refutation(self, claim: Invariant, trace: Trace, heading: str) -> Counterexample | None:
        violation = ~self.goals[claim.id]
        plain = shrink(trace, Program(self.system, [violation], whole=False))
        return confirm(self.system, plain, violation, claim.formula, f"Breaks {heading}")

    def _witness(self, trace: Trace, trigger: Expr, heading: str) -> Witness | None:
        hit = first_hit(trace, Program(self.system, [trigger], whole=False))
        return hit and Witness(
            _end(hit), [scenario_text(self.system, hit, f"Reaches the premise of {heading}")]
        )

    def _independence_certificate(self, goal: PairGoal, heading: str) -> str | None:
        known = self.induction.known
        lemmas = {clause: known[clause] for clause in closure(known, self.induction.lemmas)}
        script = prove_independence(self.system, self.schedule, heading, goal, lemmas)
        return script if script and recheck(script) else None

    def _pair_witness(self, pair: PairTrace, goal: PairGoal, heading: str) -> Witness | None:
        program = Program(self.system, goal.watched)
        judge = PairJudge(program, goal)
        if not any(judge.triggered(*runs) for runs in pair.replay(program)):
            return None
        title = f"One of two runs that reach the premise of {heading}"
        return Witness(
            _end(pair.first), [scenario_text(self.system, each, title) for each in (pair.first, pair.second)]
        )


def _holds(blank: Result, certificate: str, witness: Witness | None) -> Result:
    if witness is None:
        return replace(
            blank, certificate=certificate, note="it holds, but no run was found that reaches its premise"
        )
    return replace(blank, verdict="proved", certificate=certificate, witness=witness)


def _end(trace: Trace) -> float:
    return trace.rows[-1][0] / TICKS_PER_SECOND

"""What all the proofs of one run share: the goals, the simulated states, the schedule and the lemmas."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from backlit.errors import located
from backlit.kernel.certificate import step_script, whole_model
from backlit.kernel.facts import Precision
from backlit.kernel.relation import Schedule
from backlit.language.expr import Expr, Substitution
from backlit.language.properties import Independence, Invariant, Property
from backlit.parts import Part
from backlit.proof import soundness, store
from backlit.proof.assumptions import assumptions_behind
from backlit.proof.cache import Cache
from backlit.proof.counterexample import confirm
from backlit.proof.evidence import Decoder, Encoder, Entry, Evidence
from backlit.proof.guided import find_firing
from backlit.proof.induction import Found, Induction, subjects
from backlit.proof.results import Counterexample, Result
from backlit.proof.rounding import clearly
from backlit.proof.samples import Samples
from backlit.proof.solver import Solver
from backlit.proof.stretches import stretches_of
from backlit.proof.survey import Survey, scenario_trace, take_survey
from backlit.simulation.program import Program
from backlit.simulation.scenario_file import scenario_text
from backlit.simulation.trace import Trace
from backlit.system.naming import drive_variable
from backlit.system.pair_goal import PairGoal
from backlit.system.system import System
from backlit.workers import TOO_LONG, Job, Plan, uninterrupted

QUICK_SHARE = 1 / 8
"""Of the time limit, for a search that is often in vain."""

LEMMA = "lemma "
"""What the name of a lemma's evidence starts with."""

_SEEDS = (1, 2)
_SURVEY_EVENTS = 10_000
_DEEP_SURVEY_SEED = 3
_DEEP_SURVEY_EVENTS = 60_000
_SIMULATION_SECONDS = 300


class Session:
    """Its plans run in this order: those of `recall.py`; `groundwork`, `guess_lemmas` and `prove_lemmas`;
    then all that is still undecided.
    """

    induction: Induction

    def __init__(
        self, part: Part, system: System, properties: Sequence[Property], seconds: float, cached: bool
    ) -> None:
        self.part, self.system, self.seconds = part, system, seconds
        self.claims = {each.id: each for each in properties}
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
        self.violations = {name: clearly(system, ~goal) for name, goal in self.goals.items()}
        self._roots = [*self.goals.values(), *(each for pair in self.pairs.values() for each in pair.watched)]
        self._cache = Cache(system, store.read(part)) if cached else None
        self.schedule: Schedule = []
        self.results: dict[str, Result] = {}
        self.unconfirmed: dict[str, Result] = {}
        """What was recalled, until the schedule that it assumes has been checked too."""
        self.kept: dict[str, Entry] = {}
        """The evidence for each result, and for each lemma that was proved."""
        self.troubles: dict[str, list[str]] = {}
        """For each property, why any of its jobs gave no answer."""
        self.survey = Survey()
        self.unproved_lemmas: list[str] = []
        self._surveys: dict[int, Survey | None] = {}

    @cached_property
    def lemmas(self) -> dict[str, Expr]:
        """Those of the model's that can affect a goal."""
        system, found, cone = self.system, {}, set(self.system.cone(self._roots))
        for name, lemma in system.model.lemmas.items():
            with located(lemma.place):
                if subjects(system, goal := system.throughout(lemma.value)) <= cone:
                    found[name] = goal
        return found

    @cached_property
    def program(self) -> Program:
        watched = [*self.violations.values(), *(clearly(self.system, ~goal) for goal in self.lemmas.values())]
        watched += [*self.triggers.values(), *(pair.trigger & pair.during for pair in self.pairs.values())]
        return Program(
            self.system, watched, [*self._roots, *(each.start for each in stretches_of(self.system))]
        )

    @cached_property
    def decoder(self) -> Decoder:
        return Decoder(self.system)

    def heading(self, name: str) -> str:
        return f"{name}: {self.claims[name].text}"

    def undecided(self, name: str) -> Result:
        claim, system = self.claims[name], self.system
        goals = self.pairs[name].watched if name in self.pairs else [self.goals[name]]
        by_reading = not claim.hazard and name in system.sheet.broken_by(system.readings)
        return Result(
            self.part.name,
            name,
            claim.text,
            "unknown",
            "refuted" if claim.hazard or by_reading else "proved",
            note="as recorded for this reading" * by_reading,
            requirements=claim.requirements,
            assumptions=assumptions_behind(system, goals, claim.requirements),
        )

    def refuted(self, name: str, example: Counterexample) -> Result:
        return replace(self.undecided(name), verdict="refuted", counterexample=example)

    def replayed(self, claim: Invariant, trace: Trace, reference: bool = True) -> Result | None:
        """The refutation, if the machines do break the property on this run."""
        title = f"Breaks {self.heading(claim.id)}"
        example = confirm(self.system, trace, self.violations[claim.id], claim.formula, title, reference)
        return self.refuted(claim.id, example) if example else None

    def entries(self, name: str) -> list[Entry]:
        return self._cache.entries(name, self._key(name)) if self._cache else []

    def hints(self, name: str) -> Evidence:
        return self.decoder.hints(self.entries(name))

    def remember(self, name: str, entry: Entry) -> None:
        self.kept[name] = entry
        if self._cache:
            self._cache.write(name, self._key(name), entry)

    def _key(self, name: str) -> list[Expr]:
        if pair := self.pairs.get(name):
            return [*pair.watched, drive_variable(pair.ignored)]
        return [self.goals[name], self.triggers[name]] if name in self.goals else []

    def solving(self, label: str, work: Callable[..., Any], *args: object, share: float = 1) -> Job:
        return Job(label, partial(work, *args), self.seconds * share, partial(self._note, label, share >= 1))

    def simulating(self, label: str, work: Callable[..., Any], *args: object) -> Job:
        """Simulation is bounded in events, so it is not held to the solver's time limit."""
        seconds = max(self.seconds, _SIMULATION_SECONDS)
        return Job(label, partial(work, *args), seconds, partial(self._note, label, True))

    def _note(self, label: str, had_full_time: bool, trouble: str) -> None:
        if had_full_time or trouble != TOO_LONG:
            advice = "; try a longer --timeout, fixing values with --set, or a simpler claim" * (
                trouble == TOO_LONG
            )
            self.troubles.setdefault(label, []).append(trouble + advice)

    def deep_survey(
        self, label: str, program: Program, pairs: dict[str, PairGoal], wanted: Sequence[int | str] = ()
    ) -> Job:
        return self.simulating(
            label,
            take_survey,
            program,
            pairs,
            _DEEP_SURVEY_SEED,
            _DEEP_SURVEY_EVENTS,
            wanted,
            self.scenarios(self.part.scenarios),
        )

    def groundwork(self) -> list[Plan[None]]:
        # Compiled here, so that its observers have the same names in every job.
        _ = self.program
        return [*map(self._survey, _SEEDS), *([] if self.settles else [self._settle()])]

    @property
    def settles(self) -> bool:
        """Without this a property can be refuted, but not proved."""
        return soundness.SETTLES in self.results and self.results[soundness.SETTLES].as_expected

    def conclude_groundwork(self) -> None:
        for seed in _SEEDS:
            self.survey.merge(self._surveys[seed])
        self.induction = Induction(self.system, self.schedule, Samples(self.program, self.survey.samples))
        self._learn_recalled()
        # Translated here once, the model's step is inherited by every forked job.
        step = whole_model(self.system, self.schedule)
        step_script(self.system, step.schedule)
        formulas = [step.time_passes, *map(Substitution(step.successor()), step.well_formed())]
        # Within z3's bindings, Ctrl-C would be lost or turned into another error.
        with uninterrupted():
            Solver(self.system.space, formulas)
        if self.survey.unsettled:
            trace, message = self.survey.unsettled
            example = Counterexample(trace.seconds, [], {}, [scenario_text(self.system, trace, message)])
            failed = soundness.undecided(self.system, soundness.SETTLES, message)
            self.results[failed.id] = replace(failed, verdict="refuted", counterexample=example)

    def _learn_recalled(self) -> None:
        """A search may lean on the plain proofs that were recalled, as it would had it found them itself."""
        plain = {name: each for name, each in self.kept.items() if not (each.refutes or each.precision)}
        for name in sorted(
            plain.keys() & self.goals.keys(), key=lambda name: (len(plain[name].clauses), name)
        ):
            whole = [self.goals[name], *self.decoder.evidence(plain[name]).clauses]
            fresh = [each for each in whole if each not in self.induction.known]
            self.induction.learn(Found(dict.fromkeys(fresh, whole), Precision.BOUNDS))

    def is_seen_false(self, name: str) -> bool:
        violation = self.violations.get(name)
        return violation is not None and self.program.goals.index(violation) in self.survey.sightings

    def guess_lemmas(self) -> list[Plan[None]]:
        """Most lemmas need only an earlier proof or the quick search, and none of the others."""
        return [*map(self._guess_lemma, self.lemmas)]

    def _guess_lemma(self, name: str) -> Plan[None]:
        if (hints := self.hints(LEMMA + name)).clauses:
            yield from self._lemma(name, self.induction.reuse, hints)
        yield from self._lemma(name, self.induction.guess)

    def prove_lemmas(self) -> Plan[None]:
        """The rest in turn, each with the help of those before it. One that is not proved is not used."""
        for name in self.lemmas:
            yield from self._lemma(name, self.induction.search)
        known = self.induction.known
        self.induction.lemmas = [goal for goal in self.lemmas.values() if goal in known]
        self.unproved_lemmas = [name for name, goal in self.lemmas.items() if goal not in known]
        for name, goal in self.lemmas.items():
            if goal in known:
                self.remember(
                    LEMMA + name, Encoder(self.system).entry(Evidence(*self.induction.invariant([goal])))
                )

    def _lemma(self, name: str, method: Callable[..., Found | None], *more: object) -> Plan[None]:
        goal, induction = self.lemmas[name], self.induction
        seen_false = self.program.goals.index(clearly(self.system, ~goal)) in self.survey.sightings
        if goal in induction.known and goal not in induction.lemmas:
            induction.lemmas.append(goal)
        if goal in induction.known or seen_false:
            return
        if found := (yield self.solving(LEMMA + name, method, goal, *more)):
            induction.learn(found)
            induction.lemmas.append(goal)

    def check(self, name: str) -> Plan[None]:
        if name == soundness.ALL_FIRE:
            result = yield from self._fire_all(name)
        else:
            result = yield self.solving(name, soundness.CERTIFIED[name], self.system, self.schedule)
        self.results[name] = result or self._failed(name, "the solver gave no answer")

    def _failed(self, check: str, otherwise: str) -> Result:
        return soundness.undecided(self.system, check, "; ".join(self.troubles.get(check, [otherwise])))

    def _fire_all(self, name: str) -> Plan[Result | None]:
        system, found = self.system, Survey(dict(self.survey.sightings))
        if unseen := [bound.label for bound in system.rules if bound.label not in found.sightings]:
            found.merge((yield self.deep_survey(name, Program(system), {}, unseen)))
        traces = []
        for bound in system.rules:
            trace = found.trace(bound.label)
            if not trace and bound.rule.source != bound.rule.dest:
                trace = yield self.solving(name, find_firing, system, self.schedule, bound, share=QUICK_SHARE)
            traces += [trace] if trace else []
        distinct = [each for n, each in enumerate(traces) if each not in traces[:n]]
        self.remember(name, Encoder(system).entry(Evidence(traces=distinct)))
        fired = yield self.simulating(name, soundness.fired_in_replay, system, distinct)
        result: Result | None = None
        if fired is not None:
            result = yield self.solving(name, soundness.judge_firing, system, self.schedule, fired)
        return result

    def scenarios(self, names: Iterable[str]) -> Iterator[Trace]:
        """Lazy, so that the job which follows them reads them."""
        return (scenario_trace(self.part, self.system, name) for name in names)

    def _survey(self, seed: int) -> Plan[None]:
        known = self.scenarios(list(self.part.scenarios)[_SEEDS.index(seed) :: len(_SEEDS)])
        job = self.simulating(
            "simulating", take_survey, self.program, self.pairs, seed, _SURVEY_EVENTS, (), known
        )
        self._surveys[seed] = yield job

    def _settle(self) -> Plan[None]:
        found = None
        if not any(survey and survey.unsettled for survey in self._surveys.values()):
            found = yield self.solving(soundness.SETTLES, soundness.check_settling, self.system)
        failed = self._failed(soundness.SETTLES, "not shown in the rounds allowed")
        self.schedule, self.results[soundness.SETTLES] = found or ([], failed)
        if self.settles:
            self.remember(soundness.SETTLES, Encoder(self.system).entry(Evidence(schedule=self.schedule)))

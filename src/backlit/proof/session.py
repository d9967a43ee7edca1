"""What all the proofs of one run share: the goals, the simulated states, the schedule and the lemmas."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from backlit.errors import located
from backlit.kernel.certificate import step_script, whole_model
from backlit.kernel.relation import Schedule
from backlit.language.expr import Expr, Substitution
from backlit.language.properties import Independence, Invariant, Property
from backlit.parts import Part
from backlit.proof import soundness
from backlit.proof.cache import Cache, Evidence
from backlit.proof.guided import find_firing
from backlit.proof.houdini import Support
from backlit.proof.induction import Induction, subjects
from backlit.proof.results import Counterexample, Result
from backlit.proof.samples import Samples
from backlit.proof.solver import Solver
from backlit.proof.survey import Survey, scenario_trace, take_survey
from backlit.simulation.pairs import PairGoal
from backlit.simulation.program import Program
from backlit.simulation.scenario_file import scenario_text
from backlit.simulation.trace import Trace
from backlit.system.system import System
from backlit.workers import Job, Plan, uninterrupted

QUICK_SHARE = 1 / 8
"""Of the time limit, for a search that is often in vain."""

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
        cone = set(system.cone(roots))
        for name, lemma in system.model.lemmas.items():
            with located(lemma.place):
                if subjects(system, goal := system.throughout(lemma.value)) <= cone:
                    self.lemmas[name] = goal
        watched = [~goal for goal in (*self.goals.values(), *self.lemmas.values())]
        watched += [*self.triggers.values(), *(pair.trigger & pair.during for pair in self.pairs.values())]
        self._watched, self._roots = watched, roots
        self.cache = Cache(system) if cached else None
        self.schedule: Schedule = []
        self.results: dict[str, Result] = {}
        self.unconfirmed: dict[str, Result] = {}
        """What was recalled, until the schedule that it assumes has been checked too."""
        self.survey = Survey()
        self.unproved_lemmas: list[str] = []
        self._surveys: dict[int, Survey | None] = {}

    @cached_property
    def program(self) -> Program:
        return Program(self.system, self._watched, self._roots)

    def expects_refuted(self, claim: Property) -> bool:
        return claim.hazard or claim.id in self.system.sheet.broken_by(self.system.readings)

    def remember(self, name: str, goals: Sequence[Expr], evidence: Evidence) -> None:
        if self.cache:
            self.cache.write(name, goals, evidence)

    def solving(self, label: str, work: Callable[..., Any], *args: object, share: float = 1) -> Job:
        return Job(label, partial(work, *args), self.seconds * share)

    def simulating(self, label: str, work: Callable[..., Any], *args: object) -> Job:
        """Simulation is bounded in events, so it is not held to the solver's time limit."""
        return Job(label, partial(work, *args), max(self.seconds, _SIMULATION_SECONDS))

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
        return [*map(self._survey, _SEEDS), *([] if self.settles else [self._settle()])]

    @property
    def settles(self) -> bool:
        """Without this a property can be refuted, but not proved."""
        return soundness.SETTLES in self.results and self.results[soundness.SETTLES].as_expected

    def conclude_groundwork(self) -> None:
        for seed in _SEEDS:
            self.survey.merge(self._surveys[seed])
        self.induction = Induction(self.system, self.schedule, Samples(self.program, self.survey.samples))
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

    def guess_lemmas(self) -> list[Plan[None]]:
        """Most lemmas need only the quick search, and none of the others."""
        return [self._lemma(self.induction.guess, goal) for goal in self.lemmas.values()]

    def prove_lemmas(self) -> Plan[None]:
        """The rest in turn, each with the help of those before it. One that is not proved is not used."""
        for goal in self.lemmas.values():
            if goal not in self.induction.known:
                yield from self._lemma(self.induction.search, goal)
        self.induction.lemmas = [goal for goal in self.lemmas.values() if goal in self.induction.known]
        self.unproved_lemmas = [
            name for name, goal in self.lemmas.items() if goal not in self.induction.known
        ]

    def _lemma(self, method: Callable[[Expr], Support | None], goal: Expr) -> Plan[None]:
        if (support := (yield self.solving("lemmas", method, goal))) is not None:
            self.induction.learn(support)
            self.induction.lemmas.append(goal)

    def check(self, name: str) -> Plan[None]:
        if name == soundness.ALL_FIRE:
            result = yield from self._fire_all(name)
        else:
            result = yield self.solving(name, soundness.SOLVED[name], self.system, self.schedule)
        self.results[name] = result or soundness.undecided(
            self.system, name, "the solver gave no answer in time"
        )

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
        self.remember(name, [], Evidence(traces=traces))
        fired = yield self.simulating(name, soundness.fired_in_replay, system, traces)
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
        failed = soundness.undecided(
            self.system, soundness.SETTLES, "not shown in the time and rounds allowed"
        )
        self.schedule, self.results[soundness.SETTLES] = found or ([], failed)
        if found:
            self.remember(soundness.SETTLES, [], Evidence(schedule=self.schedule))

"""Tries one mutant against the vectors and the properties."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from backlit.conformance.generate import Generator, Made
from backlit.conformance.judge import judge
from backlit.conformance.plans import Plan, plan_of
from backlit.conformance.response import differ
from backlit.conformance.rig import Rigs
from backlit.errors import BacklitError
from backlit.language.properties import Independence, Invariant
from backlit.mutation.mutants import Mutant
from backlit.parts import Part
from backlit.proof.prove import applicable
from backlit.proof.soundness import SETTLES
from backlit.proof.survey import scenario_trace, take_survey
from backlit.simulation.pairs import PairGoal
from backlit.simulation.program import Program
from backlit.simulation.run import Unsettled
from backlit.simulation.stimulus import Inputs
from backlit.simulation.trace import Trace

_EVENTS_PER_RUN = 2000
_REPLAY_EVENTS = 36_000
_SURVEY_EVENTS = 3000
_MOST_ROWS = 2000


@dataclass(frozen=True)
class _Case:
    plan: Plan
    made: Made


class Trial:
    def __init__(self, generator: Generator, made: Sequence[Made]) -> None:
        self._generator, self._part = generator, generator.part
        self._cases = [_Case(plan_of(each[0], self._part.datasheet), each) for each in made]
        self._stated = [each for each in applicable(self._part, self._part.system()) if not each.hazard]
        system = self._part.system()
        self._scenarios = [scenario_trace(self._part, system, name) for name in self._part.scenarios]
        self._cost = {}
        for case in self._cases:
            rig = generator.rigs[case.plan.board]
            self._cost[case.plan.id] = rig.take(rig.typical, case.plan.segments).run.events

    def vector_that_fails(self, mutant: Mutant, faulty: Part) -> tuple[str | None, list[Plan]]:
        """The first that does, and the plans so far on which the pins differ at all."""
        rigs, sheet = Rigs(faulty), self._part.datasheet
        differing: list[Plan] = []
        for index in range(_chips(mutant)):
            for case in self._likeliest(mutant):
                plan, sound = case.plan, self._generator.rigs[case.plan.board]
                try:
                    response = rigs[plan.board].respond(plan, sound.chips[index])
                except BacklitError:
                    return plan.id, [plan]
                if judge(sheet, case.made[0].expectations, response):
                    return plan.id, [plan, *differing]
                if not index and differ(response, sound.respond(plan)):
                    differing.append(plan)
        return None, differing

    def property_that_fails(self, mutant: Mutant, faulty: Part, telling: list[Plan]) -> str | None:
        """One that a run of the mutant breaks, so that `prove` would refute it."""
        system = faulty.system()
        invariants = [each for each in self._stated if isinstance(each, Invariant)]
        pairs = {
            each.id: PairGoal.of(each, system) for each in self._stated if isinstance(each, Independence)
        }
        goals = [~system.throughout(each.formula) for each in invariants]
        program = Program(system, goals, [each for pair in pairs.values() for each in pair.watched])
        likely = [case.plan for case in self._likeliest(mutant) if mutant.near & case.made[1]]
        budget = _REPLAY_EVENTS
        try:
            for trace in self._traces([*telling[:6], *likely, *telling[6:]], _chips(mutant)):
                for run in islice(trace.replay(program), _EVENTS_PER_RUN):
                    budget -= 1
                    if True in run.goals:
                        return invariants[run.goals.index(True)].id
                if budget < 0:
                    break
        except Unsettled:
            return SETTLES
        survey = take_survey(program, pairs, 1, _SURVEY_EVENTS, known=self._scenarios)
        broken = [invariants[key].id for key in survey.sightings if isinstance(key, int)]
        return next(iter([*broken, *survey.pair_violations]), SETTLES if survey.unsettled else None)

    def _likeliest(self, mutant: Mutant) -> list[_Case]:
        name = mutant.id.partition("/")[0].lower().replace("_", "-")
        able = (case for case in self._cases if not mutant.needs or mutant.needs & case.made[1])
        return sorted(
            able,
            key=lambda case: (
                not case.plan.id.endswith(name),
                not mutant.near & case.made[1],
                self._cost[case.plan.id],
            ),
        )

    def _traces(self, plans: list[Plan], chips: int) -> Iterator[Trace]:
        for plan in dict.fromkeys(plans):
            rig = self._generator.rigs[plan.board]
            if not rig.system.space.pinned:
                rows = tuple(
                    islice(Inputs(plan.scenario(), rig.system, rig.typical, plan.end).changes(), _MOST_ROWS)
                )
                yield from (Trace(chip, rows) for chip in rig.chips[:chips])


def _chips(mutant: Mutant) -> int:
    """On a typical chip, the slack in the other parameters can hide one that is out of its limits."""
    return 3 if mutant.kind == "limit" else 1

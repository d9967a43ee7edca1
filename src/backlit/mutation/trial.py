"""Tries one mutant against the vectors."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from backlit.conformance.generate import Generator, Made
from backlit.conformance.judge import judge
from backlit.conformance.plans import Plan, plan_of
from backlit.conformance.response import differ
from backlit.conformance.rig import Rigs
from backlit.errors import BacklitError
from backlit.mutation.mutant import Mutant
from backlit.parts import Part
from backlit.simulation.stimulus import Inputs
from backlit.simulation.trace import Trace

_MOST_RUNS = 4
_MOST_ROWS = 2000


@dataclass(frozen=True)
class _Case:
    plan: Plan
    made: Made


class Trial:
    def __init__(self, generator: Generator, made: Sequence[Made]) -> None:
        self._generator, self._part = generator, generator.part
        self._cases = [_Case(plan_of(each[0], self._part.datasheet), each) for each in made]
        self._cost = {}
        for case in self._cases:
            rig = generator.rigs[case.plan.board]
            self._cost[case.plan.id] = rig.take(rig.typical, case.plan.segments).run.events

    def _vector_that_fails(self, mutant: Mutant, faulty: Part) -> tuple[str | None, list[Plan]]:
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

    def run(self, mutant: Mutant) -> tuple[str | None, list[Trace]]:
        """The vector that fails it, and some runs on which the pins differ, for the properties to try."""
        faulty = self._part.with_model((mutant.beyond_limits or mutant.model)())
        vector, differing = self._vector_that_fails(mutant, faulty)
        return vector, list(self._traces(differing[:_MOST_RUNS], _chips(mutant)))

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
    return 3 if mutant.kind == "limit" or mutant.beyond_limits else 1

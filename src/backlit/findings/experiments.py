"""For each other reading, a short stimulus on which the pins differ: the experiment that settles it.

It is a conformance vector, so its levels are outside the bands, and it works on any chip within the limits.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, permutations

import numpy as np

from backlit.conformance.bench import Move, Recipe
from backlit.conformance.generate import Generator
from backlit.conformance.judge import Divergence, judge
from backlit.conformance.plans import Drive, Plan, plan_text
from backlit.conformance.response import Response
from backlit.errors import BacklitError
from backlit.findings.results import Evidence
from backlit.parts import Part
from backlit.proof.results import Moment
from backlit.simulation.drives import Pulses
from backlit.units import format_value
from backlit.workers import map_shared

Other = tuple[str, str]
"""A finding, and one of its readings."""

_MOST_PAIRS = 200
_MOST_TRIED = 40


def experiments(part: Part, jobs: int | None = None) -> dict[Other, Evidence | None]:
    generator = Generator(part)
    if not generator.others:
        return {}
    recipes = [*map(generator.recipes.lingering, generator.recipes.all())]
    found = map_shared(lambda other: _Search(generator, other).run(recipes), list(generator.others), jobs)
    return dict(zip(generator.others, found, strict=True))


class _Search:
    def __init__(self, generator: Generator, other: Other) -> None:
        self._generator, self._other, self._rigs = generator, other, generator.others[other]

    def run(self, recipes: list[Recipe]) -> Evidence | None:
        ordered = [*sorted(recipes, key=lambda each: len(each.moves)), *islice(self._pairs(), _MOST_PAIRS)]
        candidates = islice((each for each in ordered if self._differs(each)), _MOST_TRIED)
        recipe = next(filter(self._divergence, candidates), None)
        if recipe is None:
            return None
        for index in reversed(range(1, len(recipe.moves))):
            shorter = replace(recipe, moves=recipe.moves[:index] + recipe.moves[index + 1 :])
            recipe = shorter if self._differs(shorter) and self._divergence(shorter) else recipe
        return self._evidence(recipe)

    def _pairs(self) -> Iterator[Recipe]:
        """One trigger, another on top of it, and then each goes, in either order."""
        bench = self._generator.bench
        rest, start = dict(bench.inputs), Recipe("experiment", "", bench.board, (Move(bench.inputs),))
        # The chip may start again under the other reading alone, so the last step waits for that.
        start_up = self._generator.timing.plan(start).segments[0].end
        pairs = [
            pair for pair in permutations(self._generator.recipes.triggers, 2) if pair[0].pin != pair[1].pin
        ]
        for pair in sorted(pairs, key=lambda pair: -sum(each.stops for each in pair)):
            there = [Move(((each.pin, each.level),)) for each in pair]
            back = [Move(((each.pin, rest[each.pin]),)) for each in pair]
            for first, last in (back, back[::-1]):
                yield replace(start, moves=(*start.moves, *there, first, replace(last, at_least=start_up)))

    def _responses(self, plan: Plan) -> tuple[Response, Response]:
        return self._generator.rigs[plan.board].respond(plan), self._rigs[plan.board].respond(plan)

    def _differs(self, recipe: Recipe) -> bool:
        """On a typical chip, which is quick to ask."""
        try:
            ours, theirs = self._responses(self._generator.timing.plan(recipe))
        except BacklitError:
            return False
        return not all(np.array_equal(edges, theirs.edges[pin]) for pin, edges in ours.edges.items())

    def _divergence(self, recipe: Recipe) -> Divergence | None:
        """On a logic pin, so that any scope will do, and for the typical chip and both extremes."""
        plan, sheet = self._generator.timing.plan(recipe), self._generator.part.datasheet
        expected = [each for each in self._generator.expect(plan) if sheet.pins[each.pin].role == "logic"]
        rig = self._rigs[plan.board]
        found = [judge(sheet, expected, rig.respond(plan, chip)) for chip in rig.chips[:3]]
        return found[0] if all(found) else None

    def _evidence(self, recipe: Recipe) -> Evidence | None:
        generator, (name, choice) = self._generator, self._other
        plan, sheet = generator.timing.plan(recipe), generator.part.datasheet
        if not (seen := self._divergence(recipe)):
            return None
        text = (
            f"Watch {seen.pin} at {format_value(seen.time, 's')}. "
            f"Under `{generator.readings[name]}`: {seen.expected}. Under `{choice}`: {seen.observed}."
        )
        rig, timeline = generator.rigs[plan.board], []
        for index, segment in enumerate(plan.segments):
            changes = [(pin, d) for pin, d in segment.changes if index or d != sheet.pins[pin].default]
            said = ", ".join(f"{pin} {_said(drive, sheet.pins[pin].unit)}" for pin, drive in changes)
            mode = rig.take(rig.typical, plan.segments[: index + 1]).run.mode
            timeline.append(Moment(float(segment.start), mode, said or "inputs as they are"))
        board = {n: format_value(v, sheet.unit_of(n)) for n, v in plan.board if v != sheet.board[n].nominal}
        scenario = plan_text(plan, sheet.part, f"Settles {name}. {text}")
        return Evidence("experiment", text, f"experiment/{name}-{choice}", board, timeline, scenario)


def _said(drive: Drive, unit: str) -> str:
    if isinstance(drive, Pulses):
        levels = " and ".join(
            "open" if each is None else format_value(each, unit) for each in (drive.high, drive.low)
        )
        return f"pulsing between {levels} at {format_value(1 / drive.period, 'Hz')}"
    return "released" if drive is None else f"= {format_value(drive, unit)}"

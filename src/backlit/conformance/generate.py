"""Generates a part's vectors."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property, partial
from itertools import compress
from pathlib import Path

from backlit.conformance import coverage
from backlit.conformance.bench import Recipe, read_bench
from backlit.conformance.envelope import Envelope
from backlit.conformance.expectations import expectations
from backlit.conformance.export import write_suite
from backlit.conformance.judge import Divergence, judge
from backlit.conformance.plans import Plan, steps_of
from backlit.conformance.recipes import Recipes
from backlit.conformance.rig import Rigs
from backlit.conformance.schema import FORMAT, Expectation, Suite, Vector
from backlit.conformance.timing import Timing
from backlit.files import make_folder
from backlit.language.expr import leaf_names
from backlit.parts import Part, as_part
from backlit.simulation.ratings import rating_warnings
from backlit.workers import map_shared

Made = tuple[Vector, set[str]]
"""A vector, and the transitions that it fires on a typical chip."""


def vectors(
    part: str | Part,
    output: str | Path | None = None,
    *,
    readings: Mapping[str, str] | None = None,
    jobs: int | None = None,
) -> Suite:
    """The part's conformance vectors, under `readings`. They are written to the folder `output` too."""
    part = as_part(part)
    generator = Generator(part, readings)
    if output is not None:
        make_folder(Path(output))
    made = generator.make(generator.recipes.all(), jobs, described=True)
    pairs = [f"{first.name}-with-{second.name}" for first, second in generator.recipes.rival_pairs()]
    tallies = coverage.tallies(generator.rigs, generator.bench.board, made, pairs, jobs)
    suite = Suite(
        format=FORMAT,
        part=part.name,
        readings=generator.readings,
        coverage=tallies,
        vectors=[vector for vector, _ in made],
    )
    if output is not None:
        write_suite(Path(output), suite, part)
    return suite


class Generator:
    def __init__(self, part: Part, readings: Mapping[str, str] | None = None) -> None:
        self.part, self.bench = part, read_bench(part)
        self.readings = part.system(readings=readings).readings
        self.rigs = Rigs(part, self.readings)
        self.timing = Timing(self.rigs, self.bench)
        self.others = {
            (name, choice): Rigs(part, self.readings | {name: choice})
            for name, finding in part.datasheet.ambiguities.items()
            for choice in finding.readings
            if choice != self.readings[name]
        }
        """The model under each other reading, one at a time."""
        self._premises = cache(partial(coverage.premises, part))
        self._watchers = Rigs(part, self.readings, goals=lambda system: list(self._premises(system)))

    @cached_property
    def recipes(self) -> Recipes:
        return Recipes(self.timing, self.bench)

    def expect(self, plan: Plan, rigs: Rigs | None = None) -> list[Expectation]:
        return expectations(
            Envelope((self.rigs if rigs is None else rigs)[plan.board], plan, self.bench.blame)
        )

    def make(self, recipes: Sequence[Recipe], jobs: int | None, described: bool) -> list[Made]:
        """A vector for each recipe. Unless `described`, what they cover and depend on is left out."""
        for rigs in (self._watchers, *self.others.values()) if described else ():
            # Compiled here once, and not in each process.
            rigs[self.bench.board]
        lingering = self.recipes.lingering
        made = map_shared(lambda recipe: self.vector(lingering(recipe), described), recipes, jobs)
        return [(vector, fired) for vector, fired in made if vector.expectations]

    def vector(self, recipe: Recipe, described: bool) -> Made:
        plan = self.timing.plan(recipe)
        rig, sheet = self.rigs[plan.board], self.part.datasheet
        expected, typical = self.expect(plan), rig.take(rig.typical, plan.segments)
        fired = [each for each in rig.system.rules if each.rule in typical.last_fired]
        named = {each.requirement for each in expected} | {rule.requirement for _, (_, rule) in typical.story}
        named |= {segment.about for segment in plan.segments}
        if described and not recipe.combines:
            watcher = self._watchers[plan.board]
            reached = watcher.take(watcher.typical, plan.segments).reached
            named = named.union(*compress(self._premises(watcher.system).values(), reached))
        divergences = self.divergences(plan, expected) if described else ()
        differing = {name for (name, _), divergence in divergences if divergence}
        exprs = [expr for each in fired for expr in (each.enabled, *(value for _, value in each.writes))]
        exprs += [rig.system.signals[each.pin] for each in expected] + [
            ramp.rate for ramp in rig.system.ramps
        ]
        used = set(leaf_names("param", *exprs))
        warnings = rating_warnings(sheet, rig.typical, plan.scenario())
        vector = Vector(
            id=plan.id,
            purpose=plan.purpose,
            requirements=[name for name in sheet.requirements if name in named],
            readings={name: choice for name, choice in self.readings.items() if name in differing},
            assumptions=[name for name, row in sheet.parameters.items() if name in used and row.assumption],
            beyond_ratings=[each for each in warnings if "absolute maximum" in each],
            board={name: float(value) for name, value in plan.board},
            end=float(plan.end),
            stimulus=steps_of(plan),
            expectations=expected,
        )
        return vector, {each.label for each in fired}

    def divergences(
        self, plan: Plan, expected: list[Expectation]
    ) -> Iterator[tuple[tuple[str, str], Divergence | None]]:
        """How a typical chip fares under each other reading."""
        for other, rigs in self.others.items():
            yield other, judge(self.part.datasheet, expected, rigs[plan.board].respond(plan))

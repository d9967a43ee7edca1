"""The cheap first step: simulations that refute what they can, and reach triggers and transitions."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice

from backlit.parts import Part
from backlit.simulation.explore import Explorer, Sample, Sighting, extreme_chips, random_chip
from backlit.simulation.pairs import PairGoal, PairJudge, PairSearch, PairTrace
from backlit.simulation.program import Program
from backlit.simulation.scenario_file import read_scenario
from backlit.simulation.stimulus import Inputs
from backlit.simulation.trace import Trace
from backlit.system.system import System

_RANDOM_CHIPS = 2
_PAIR_TRIES = 400
_MOST_SAMPLES = 1500
_BATCH = 500
_SCENARIO_EVENTS = 700
_MOST_ROWS = 2000


@dataclass
class Survey:
    sightings: dict[int | str, Sighting] = field(default_factory=dict)
    samples: list[Sample] = field(default_factory=list)
    pair_witnesses: dict[str, PairTrace] = field(default_factory=dict)
    pair_violations: dict[str, PairTrace] = field(default_factory=dict)
    unsettled: tuple[Trace, str] | None = None

    def merge(self, other: "Survey | None") -> None:
        if other is None:
            return
        for key, sighting in other.sightings.items():
            self.sightings[key] = min(
                self.sightings.get(key, sighting), sighting, key=lambda each: each.events
            )
        self.samples += other.samples
        self.pair_witnesses = other.pair_witnesses | self.pair_witnesses
        self.pair_violations = other.pair_violations | self.pair_violations
        self.unsettled = self.unsettled or other.unsettled

    def trace(self, key: int | str) -> Trace | None:
        return self.sightings[key].trace if key in self.sightings else None


def take_survey(
    program: Program,
    pairs: Mapping[str, PairGoal],
    seed: int,
    events: int,
    wanted: Collection[int | str] = (),
    known: Iterable[Trace] = (),
) -> Survey:
    """Explore for so many `events`, or until every `wanted` goal or transition has been seen.

    The search also sets out from the `known` runs.
    """
    space, tries = program.system.space, _PAIR_TRIES * events // 10_000
    explorer = Explorer(program, seed)
    for corner in ("typ", "max" if seed % 2 else "min"):
        explorer.begin(space.corner(corner))
    explorer.begin(extreme_chips(space)[seed % 2])
    for _ in range(_RANDOM_CHIPS):
        explorer.begin(random_chip(space, explorer.random))
    for trace in known:
        explorer.follow(trace, _SCENARIO_EVENTS)
    events += explorer.events
    while explorer.events < events and explorer.situations:
        explorer.explore(_BATCH)
        if wanted and all(each in explorer.sightings for each in wanted):
            break
    for machine in program.machines:
        for bound in machine.rules:
            explorer.provoke(bound)
    survey = Survey(explorer.sightings, explorer.samples(_MOST_SAMPLES), unsettled=explorer.unsettled)
    for name, goal in pairs.items() if explorer.situations else ():
        search = PairSearch(explorer, PairJudge(program, goal))
        search.run(tries)
        survey.pair_witnesses |= {name: search.witness} if search.witness else {}
        survey.pair_violations |= {name: search.violation} if search.violation else {}
    return survey


def scenario_trace(part: Part, system: System, name: str) -> Trace:
    """The start of a bundled scenario, on the nearest chip that `system` allows."""
    scenario, space = read_scenario(part.scenarios[name], part.datasheet), system.space
    chip = space.chip(space.corner(scenario.corner) | space.within(scenario.settings))
    return Trace(chip, tuple(islice(Inputs(scenario, system, chip, scenario.until).changes(), _MOST_ROWS)))

"""The cheap first step: simulations that refute what they can, and reach triggers and transitions."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from backlit.parts import Part
from backlit.simulation.codegen import Slots
from backlit.simulation.explore import Explorer, Sighting, extreme_chips, random_chip
from backlit.simulation.levels import thresholds
from backlit.simulation.pairs import PairGoal, PairJudge, PairSearch, PairTrace
from backlit.simulation.program import Program
from backlit.simulation.scenario_file import read_scenario
from backlit.simulation.trace import Trace
from backlit.system.system import System

_RANDOM_CHIPS = 2
_PAIR_TRIES = 400
_BATCH = 500


@dataclass
class Survey:
    sightings: dict[int | str, Sighting] = field(default_factory=dict)
    samples: list[Slots] = field(default_factory=list)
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
) -> Survey:
    """Explore for so many `events`, or until every `wanted` goal or transition has been seen."""
    space = program.system.space
    explorer = Explorer(program, seed)
    for corner in ("typ", "max" if seed % 2 else "min"):
        explorer.begin(space.corner(corner))
    explorer.begin(extreme_chips(space)[seed % 2])
    for _ in range(_RANDOM_CHIPS):
        explorer.begin(random_chip(space, explorer.random))
    while explorer.events < events and explorer.situations:
        explorer.explore(_BATCH)
        if wanted and all(each in explorer.sightings for each in wanted):
            break
    survey = Survey(explorer.sightings, explorer.samples(), unsettled=explorer.unsettled)
    for name, goal in pairs.items() if explorer.situations else ():
        search = PairSearch(explorer, PairJudge(program, goal))
        search.run(_PAIR_TRIES * events // 10_000)
        survey.pair_witnesses |= {name: search.witness} if search.witness else {}
        survey.pair_violations |= {name: search.violation} if search.violation else {}
    return survey


def scenario_trace(part: Part, system: System, name: str) -> Trace:
    """A bundled scenario on a chip of `system`, whose own settings take precedence."""
    scenario = read_scenario(part.scenarios[name], part.datasheet)
    chip = system.space.chip(system.space.corner(scenario.corner) | scenario.settings)
    return Trace(chip, tuple(scenario.rows(system.sheet, thresholds(system, chip), scenario.until)))

"""What the vectors cover. A limit counts only if a chip that is outside it fails one of them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from backlit.conformance.faulty import OutOfLimits, beyond_limits
from backlit.conformance.plans import Board, Pairs, Plan
from backlit.conformance.recipes import Recipes
from backlit.conformance.rig import Rig, Rigs
from backlit.conformance.schema import Expectation, Tally, Vector
from backlit.language.expr import TRUE, leaf_names
from backlit.language.machine import Rule
from backlit.language.properties import Independence
from backlit.system.landmarks import Landmark, landmarks
from backlit.system.system import System


@dataclass
class Reach:
    """Of one vector."""

    transitions: set[str] = field(default_factory=set)
    requirements: set[str] = field(default_factory=set)
    limits: set[str] = field(default_factory=set)


def _boundaries(system: System) -> dict[str, list[str]]:
    """The thresholds on inputs, with their hysteresis, and the counts that rules test."""
    sheet = system.sheet
    marks = (
        m for m in landmarks(system, on_inputs=True) if m.kind == "threshold" and m.signal in sheet.inputs
    )
    levels = {name for mark in marks for name in leaf_names("param", sheet.expanded(mark.level))}
    tested = leaf_names("param", *(bound.rule.guard for bound in system.rules))
    return {
        "thresholds": [name for name in sheet.parameters if name in levels and sheet.unit_of(name)],
        "counts": [name for name in sheet.parameters if name in tested and name.startswith("N_")],
    }


class Meter:
    def __init__(self, rigs: Rigs, usual: Pairs) -> None:
        self._rigs, self._part, self._usual = rigs, rigs.part, usual
        self._watching: dict[Board, tuple[Rig, list[tuple[str, ...]]]] = {}
        self._faulty: dict[str, OutOfLimits] = {}
        self._caught: set[str] = set()

    @cached_property
    def _names(self) -> dict[str, list[str]]:
        return _boundaries(self._part.system(readings=self._rigs.readings))

    def measure(self, plan: Plan, expected: list[Expectation], reach: Reach) -> None:
        """Add the requirements and the limits to a `reach` that has its transitions."""
        watcher, covers = self._watcher(plan.board)
        reached = watcher.take(watcher.typical, plan.segments).reached
        reach.requirements |= {
            name for names, hit in zip(covers, reached, strict=True) if hit for name in names
        }
        fired = [each.rule for each in watcher.system.rules if each.label in reach.transitions]
        reach.limits |= self._limits(plan, expected, fired)

    def _watcher(self, board: Board) -> tuple[Rig, list[tuple[str, ...]]]:
        """A rig that notes when the premise of each property is reached, and what each property covers."""
        if board not in self._watching:
            system = self._part.system(dict(board), self._rigs.readings)
            stated = [
                p for p in self._part.properties.values() if not p.hazard and system.bind(p.applies) is TRUE
            ]
            goals = [
                system.ever(p.trigger & (p.during if isinstance(p, Independence) else TRUE)) for p in stated
            ]
            self._watching[board] = Rig(system, goals), [each.requirements for each in stated]
        return self._watching[board]

    def _limits(self, plan: Plan, expected: list[Expectation], fired: Sequence[Rule]) -> set[str]:
        sheet = self._part.datasheet
        moved = {pin for segment in plan.segments[1:] for pin, _ in segment.changes}
        moved |= {pin for pin, _ in set(plan.segments[0].changes) - set(self._usual)}
        marks = (each for each in self._marks if each.signal in moved)
        probed = {name for mark in marks for name in leaf_names("param", sheet.expanded(mark.level))}
        counted = set(leaf_names("param", *(rule.guard for rule in fired if rule.source != rule.dest)))
        names = probed.intersection(self._names["thresholds"]) | counted.intersection(self._names["counts"])
        found = set()
        for name in names:
            for side, value in beyond_limits(sheet.parameters[name]).items():
                if (key := f"{name} too {side}") not in self._caught:
                    faulty = self._faulty.setdefault(key, OutOfLimits(self._rigs, name, value))
                    found |= {key} if faulty.fails(plan, expected) else set()
        self._caught |= found
        return found

    @cached_property
    def _marks(self) -> list[Landmark]:
        return landmarks(self._part.system(readings=self._rigs.readings), on_inputs=True)


def tallies(rig: Rig, recipes: Recipes, made: Sequence[tuple[Vector, Reach]]) -> dict[str, Tally]:
    sheet = rig.system.sheet
    limits = {
        kind: [f"{name} too {side}" for name in names for side in beyond_limits(sheet.parameters[name])]
        for kind, names in _boundaries(rig.system).items()
    }
    caught = {key for _, reach in made for key in reach.limits}
    proved = [name for name, row in sheet.requirements.items() if row.status == "proved"]
    pairs = [f"{first.name}-with-{second.name}" for first, second in recipes.rival_pairs()]
    return {
        "transitions": _tally(
            (b.label for b in rig.system.rules), {t for _, r in made for t in r.transitions}
        ),
        "requirements": _tally(proved, {name for vector, _ in made for name in vector.requirements}),
        **{kind: _tally(keys, caught) for kind, keys in limits.items()},
        "fault pairs": _tally(pairs, {vector.id for vector, _ in made}),
    }


def _tally(wanted: Iterable[str], covered: set[str]) -> Tally:
    listed = list(wanted)
    missing = [each for each in listed if each not in covered]
    return Tally(covered=len(listed) - len(missing), total=len(listed), missing=missing)

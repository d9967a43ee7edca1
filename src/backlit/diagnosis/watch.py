"""Holds a capture against a part's single-run properties, under one set of readings."""

from collections.abc import Sequence
from functools import cached_property

from backlit.diagnosis import focus, slopes
from backlit.diagnosis.inference import Breach, breaches, impossible_edges, infer
from backlit.diagnosis.knowledge import Knowledge
from backlit.diagnosis.narrowing import Narrowing
from backlit.diagnosis.observation import Observation
from backlit.diagnosis.spans import Spans
from backlit.diagnosis.terms import Terms, atoms, conjuncts
from backlit.language.expr import TRUE, Expr, leaf_names, walk
from backlit.language.properties import Invariant
from backlit.parts import Part
from backlit.system.system import System

_MOST_IN_FULL = 5_000
"""Pulses. Beyond this, facts are inferred from the highlights, and then held against every pulse."""


class Watch:
    def __init__(self, part: Part, system: System, seen: Observation, like: Knowledge | None = None) -> None:
        self._part, self.seen, probes = part, seen, seen.probes
        left_open = [pin for pin, each in probes.forcing.items() if each is False]
        self.terms = Terms(system, [*probes.channels, *probes.held], left_open)
        unproved = system.sheet.unproved_under(system.readings)
        self.properties = {
            id: each
            for id, each in part.properties.items()
            if isinstance(each, Invariant)
            and not (each.hazard or id in unproved)
            and system.bind(each.applies) is TRUE
        }
        self.formulas = {id: self.terms(each.formula) for id, each in self.properties.items()}
        self._first = [cause.threshold for cause in part.causes.values()]
        self._bare = Knowledge(seen, list(self.formulas.values()), like)
        self._channels = [self._bare.value(each) for each in atoms(*self.formulas.values())]
        self._is_long = focus.most_stretches(self._channels) > _MOST_IN_FULL
        self.direct = self._highlights if self._is_long else self._bare
        """What the channels show with nothing inferred."""
        self.know = self.direct
        self.narrowed: dict[str, tuple[float, float]] = {}
        self.not_narrowed: list[Expr] = []

    def under(self, system: System) -> "Watch":
        """The same capture under other readings."""
        return Watch(self._part, system, self.seen, self._bare)

    @cached_property
    def _highlights(self) -> Knowledge:
        return self._bare.through(focus.highlights(self._channels))

    def judge(self, narrow: bool = True) -> list[Breach]:
        """The first time that each property is broken. What only follows from those is left out."""
        breaches(self.direct, self.formulas)
        self.know = self.direct.copy()
        found = infer(self.know, self.formulas) or impossible_edges(self.know, self.formulas)
        if self._is_long:
            found = self._every_pulse(found)
        if found or not narrow:
            return found
        is_busy = not self._is_long and focus.most_stretches(self._channels) > _MOST_IN_FULL // 5
        narrowing = Narrowing(self._highlights.copy() if is_busy else self.know, self.formulas)
        infer(narrowing.know, self.formulas)
        self.not_narrowed = narrowing.run(self._parameters())
        if narrowing.conflict:
            return [narrowing.conflict]
        self.narrowed = {each.tag: ends for each, ends in narrowing.know.ranges.items()}
        return []

    def _every_pulse(self, known: Sequence[Breach]) -> list[Breach]:
        found: dict[str, Breach] = {}
        for view in focus.pages(self._channels):
            page = self._bare.through(view)
            page.facts = {} if known else self.know.facts
            for each in breaches(page, self.formulas):
                first = found.get(each.id, each._replace(times=0))
                found[each.id] = first._replace(times=first.times + each.times)
        return sorted(({each.id: each for each in known} | found).values())

    def _parameters(self) -> list[Expr]:
        """The thresholds of the stops come first, then the rest of the chip's own."""
        named = [each for each in walk(*self.formulas.values()) if each.op == "param"]
        own = self.seen.sheet.parameters
        return sorted(named, key=lambda each: (each.tag not in self._first, each.tag not in own))

    def was_checked(self, id: str) -> bool:
        """Its premise surely arose, and the channels then spoke to some part of its conclusion."""
        stated, seen = self.properties[id], self.seen
        premise, shown = self.terms(stated.premise), set(seen.probes.channels)
        arose, instants = (
            self.know.value(premise).true & Spans.between(0, seen.end),
            self.know.moments(premise),
        )
        if not (arose or instants.size):
            return False
        if slopes.limits_in(self.formulas[id]) and self.know.ask(slopes.travel, self.formulas[id]).was_judged:
            return True
        for part in conjuncts(self.terms(stated.conclusion)):
            pins = set(leaf_names("pin", part))
            if all(
                seen.sheet.pins[pin].role == "input" for pin in shown & {*pins, *leaf_names("pin", premise)}
            ):
                continue
            true = self.direct.value(part).true
            is_shown = pins and pins <= {*shown, *seen.probes.held} - set(seen.coarse)
            if (
                (true & arose)
                or instants.inside(true).size
                or (is_shown and all(each.op != "slope" for each in walk(part)))
            ):
                return True
        return False

    def missing(self, id: str) -> list[str]:
        """The pins that the property speaks of and that the capture lacks."""
        probes, pins = self.seen.probes, self.seen.sheet.pins
        known = {*probes.channels, *probes.held}
        formula = self.formulas[id]
        lacking = [pin for pin in leaf_names("pin", formula) if pin not in known and not pins[pin].hidden]
        return lacking + [f"{pin}=z" for pin in leaf_names("forced", formula) if pin not in probes.forcing]

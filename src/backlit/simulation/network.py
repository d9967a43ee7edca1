"""RC nodes, with the ramps that their limits follow or that follow them, moved by their closed forms.

The slots hold the time and the levels at which the present curves began. So a value does not depend on how
the time since then was split into steps, and the slots are still all that there is to a run.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from backlit.language.expr import NOW, variable, walk
from backlit.simulation.clearing import gap_of, ratio_of
from backlit.simulation.codegen import PER_TICK, SCALE, TICKS_PER_SECOND, Compiler, Slots, getter
from backlit.simulation.curves import Curve, as_curve, corner
from backlit.simulation.relaxation import Law, driven, together
from backlit.system.networks import connected
from backlit.system.shapes import variables
from backlit.system.system import BoundMachine, Ramp

_BEYOND = SCALE**3
"""Further than any limit."""
_STICTION = 16
"""Last places a tick. A node leaves a limit once it pulls away faster than rounding could make it seem."""
_MOST_REMEMBERED = 256
_CHORD_ERROR = SCALE // 1000


@dataclass(frozen=True)
class Motion:
    """Counted from the tick at which it began."""

    curves: list[Curve]
    sides: list[int]
    """1 for a member that rests on its ceiling, -1 on its floor, and otherwise 0."""
    ends: int | None
    """When a member meets or leaves a limit, or turns round."""


Motions = dict[object, Motion]
"""Those that have been worked out for one chip."""


class Network:
    def __init__(self, compiler: Compiler, ramps: Sequence[Ramp], machines: Sequence[BoundMachine]) -> None:
        """`ramps` come each after those that its limits, or its partner's, follow."""
        slot, self.ramps = compiler.slot, list(ramps)
        levels = [ramp.level for ramp in ramps]
        own = {NOW, *levels, *(ramp.free for ramp in ramps)}
        self._now, self.began = slot(NOW), slot(variable(f"{levels[0].tag}.began"))
        self.levels, self._frees = [*map(slot, levels)], [slot(ramp.free) for ramp in ramps]
        self._origins = [slot(variable(f"{level.tag}.origin")) for level in levels]
        read = frozenset().union(*(variables(each) for r in ramps for each in (r.rate, r.limited)))
        context = sorted(map(slot, read - own))
        self._context = getter(context)
        self._key = getter([*context, *self._origins, *[self.began] * (NOW in read)])
        self._rates = [compiler.function(ratio_of(ramp.rate)) for ramp in ramps]
        self._limited = [compiler.function(ramp.limited) for ramp in ramps]
        self._limit = compiler.function([], [(ramp.level, ramp.limited) for ramp in ramps])
        units = connected({ramp.level, *ramp.drivers} for ramp in ramps)
        self._units = sorted(sorted(map(levels.index, unit)) for unit in units)
        bends = (each for each in walk(*(ramp.limited for ramp in ramps)) if each.op in ("min", "max"))
        gaps = (each.args[0] - each.args[1] for each in bends)
        self._corners = compiler.function(
            [e for e in gaps if frozenset() < variables(e) & own <= {NOW, *levels}]
        )
        tests = [each for each in walk(*(m.enabled for m in machines)) if each.op == "ge"]
        moving = own | {each for ramp in ramps for each in ramp.drivers}
        self._thresholds = [
            compiler.function([gap_of(each) for each in tests if variables(each) & moving == {level}])
            for level in levels
        ]

    def motion(self, slots: Slots, known: Motions) -> Motion:
        key = self.began, self._key(slots)
        if (found := known.get(key)) is None:
            if len(known) > _MOST_REMEMBERED:
                known.clear()
            found = known[key] = self._solve(slots)
        return found

    def age(self, slots: Slots) -> int:
        """The ticks since the present curves began."""
        return int(slots[self._now] - slots[self.began]) // PER_TICK

    def flow(self, slots: Slots, known: Motions) -> None:
        """Put the members where they are at the time in `slots`."""
        motion, age = self.motion(slots, known), self.age(slots)
        for free, curve, side in zip(self._frees, motion.curves, motion.sides, strict=True):
            slots[free] = side * _BEYOND if side else curve.at(age)
        self._limit(slots)
        for free, level in zip(self._frees, self.levels, strict=True):
            slots[free] = slots[level]

    def renew(self, arrival: Slots, slots: Slots, known: Motions) -> None:
        """Begin new curves at a settled instant, if the old ones no longer hold."""
        old, age = self.motion(arrival, known), self.age(arrival)
        moved = any(slots[level] != arrival[level] for level in self.levels)
        if (
            not moved
            and self._context(slots) == self._context(arrival)
            and (old.ends is None or age < old.ends)
        ):
            return
        slots[self.began] = slots[self._now]
        for origin, level in zip(self._origins, self.levels, strict=True):
            slots[origin] = slots[level]
        for index, threshold in () if moved else list(self._just_passed(arrival, old, age)):
            # A node that a rule turns round sets out from the threshold itself, not from the fraction of a
            # tick past it. So an oscillator's cycles are all alike.
            curve, level = self.motion(slots, known).curves[index], slots[self.levels[index]]
            if (curve.at(1) - level) * (threshold - level) > 0:
                slots[self._origins[index]] = threshold

    def chord(self, slots: Slots, known: Motions, after: int) -> int | None:
        """The ticks for which straight lines, from so many ticks on, stay within 1 mV of the curves."""
        age = self.age(slots) + after
        bending = max(curve.bending(age) for curve in self.motion(slots, known).curves)
        return max(int(math.sqrt(8 * _CHORD_ERROR / bending)), 1) if bending > 1e-100 else None

    def _just_passed(self, arrival: Slots, old: Motion, age: int) -> Iterator[tuple[int, int]]:
        for index, (curve, place) in enumerate(zip(old.curves, self.levels, strict=True)):
            level, gaps = arrival[place], self._thresholds[index]
            if old.sides[index] or not self.ramps[index].drivers or curve.at(age) != level:
                continue
            earlier = arrival.copy()
            earlier[place] = curve.at(age - 1)
            for gap, was in zip(gaps(arrival), gaps(earlier), strict=True):
                if (gap >= 0) != (was >= 0):
                    yield index, level - gap * (level - earlier[place]) // (gap - was)
                    break

    def _solve(self, slots: Slots) -> Motion:
        start = slots.copy()
        start[self._now] = slots[self.began]
        for origin, level in zip(self._origins, self.levels, strict=True):
            start[level] = slots[origin]
        ahead = start.copy()
        ahead[self._now] = Curve(start[self._now], PER_TICK)
        sides, keeping = [0] * len(self.ramps), []
        for unit in self._units:
            keeping += self._solve_unit(unit, start, ahead, sides)
        curves = [as_curve(ahead[level]) for level in self.levels]
        turns = (turn + 1 for curve in curves for turn in curve.turns() if turn)
        ends = min(turns, default=None)
        for gap in keeping:
            ends = (gap - min(gap.at(0), 0)).crossing(True, ends) or ends
        for gap in self._corners(ahead):
            ends = corner(gap, ends)
        return Motion(curves, sides, ends)

    def _solve_unit(self, unit: list[int], start: Slots, ahead: Slots, sides: list[int]) -> list[Curve]:
        """Put the curves of one node or two in `ahead`, and give what stays at least 0 while they hold."""
        laws = {index: self._law(index, unit, start) for index in unit}
        levels = {index: start[self.levels[index]] for index in unit}
        limits = {i: {side: as_curve(self._end(i, side, ahead)) for side in (1, -1)} for i in unit}
        partner = dict(zip(unit, reversed(unit), strict=True))

        def pressure(index: int, side: int, curves: dict[int, Curve]) -> tuple[Curve, int]:
            """How hard it presses on a limit, and the least that is not rounding."""
            limit, law = limits[index][side], laws[index]
            if not law.leak and not limit.decays:
                return Curve((math.floor(law.push) - limit.slope) * side), 0
            rate = law.rate(limit, curves[partner[index]]) - limit.derivative()
            return rate * side, _STICTION + (sum(map(abs, rate.decays.values())) >> 40)

        now = {index: Curve(level) for index, level in levels.items()}
        for index in unit:
            for side in (1, -1):
                if (levels[index] - self._end(index, side, start)) * side >= 0:
                    force, slack = pressure(index, side, now)
                    if force.at(0) + slack >= 0:
                        sides[index] = side
                        break
        curves = {index: limits[index][sides[index]] for index in unit if sides[index]}
        if len(unit) == 2 and not curves:
            first, second = unit
            both = together((laws[first], laws[second]), (levels[first], levels[second]))
            curves = dict(zip(unit, both, strict=True))
        for index in unit:
            if index not in curves:
                curves[index] = driven(laws[index], levels[index], curves.get(partner[index], now[index]))
            ahead[self.levels[index]] = curves[index]
        keeping = []
        for index in unit:
            if sides[index]:
                force, slack = pressure(index, sides[index], curves)
                keeping.append(force + 2 * slack)
            else:
                keeping += ((limit - curves[index]) * side for side, limit in limits[index].items())
        return keeping

    def _end(self, index: int, side: int, slots: Slots) -> "Curve | int":
        """A member's ceiling or floor. Both are the outside voltage while it is forced."""
        slots[self._frees[index]] = side * _BEYOND
        found: Curve | int = self._limited[index](slots)
        return found

    def _law(self, index: int, unit: list[int], start: Slots) -> Law:
        """The rate is exactly linear in the nodes, so a volt on each in turn gives its coefficients."""
        probe = start.copy()

        def rate(raised: int | None) -> tuple[int, int]:
            for each in unit:
                probe[self.levels[each]] = SCALE * (each == raised)
            top, bottom = self._rates[index](probe)
            return top, bottom * TICKS_PER_SECOND

        top, bottom = rate(None)
        gains = {each: Fraction(rate(each)[0] - top, bottom) for each in unit}
        leak = -gains.pop(index)
        return Law(Fraction(top * SCALE, bottom), leak, *gains.values())


def networks_of(compiler: Compiler, ramps: Sequence[Ramp], machines: Sequence[BoundMachine]) -> list[Network]:
    levels = {ramp.level for ramp in ramps}
    groups = connected({r.level, *r.drivers, *(variables(r.limited) & levels)} for r in ramps)
    members = ([ramp for ramp in ramps if ramp.level in group] for group in groups)
    return [Network(compiler, each, machines) for each in members if any(ramp.drivers for ramp in each)]

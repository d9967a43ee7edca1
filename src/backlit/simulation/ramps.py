"""When a capacitor's ramp next crosses a level or bends. Ramps that do not touch are planned apart."""

from collections.abc import Callable, Sequence
from operator import itemgetter

from backlit.language.expr import NOW, Expr
from backlit.simulation.codegen import PER_TICK, TICKS_PER_SECOND, Compiler, Slots
from backlit.simulation.stepper import flow
from backlit.system.shapes import variables
from backlit.system.system import Ramp


class RampGroup:
    """`levels` are the gaps in comparisons, and `corners` those in a min or a max."""

    def __init__(
        self, compiler: Compiler, ramps: dict[int, Ramp], levels: list[Expr], corners: list[Expr]
    ) -> None:
        members = list(ramps.values())
        self._places, self._level_count = list(ramps), len(levels)
        self._rates = compiler.function([ramp.rate for ramp in members])
        self._flow = flow(compiler, compiler.slot(NOW), PER_TICK, members)
        self._gaps = compiler.function([*levels, *corners])
        motion = (each for ramp in members for each in (ramp.rate, ramp.limited))
        read = frozenset().union(*map(variables, (*levels, *corners, *motion)))
        self.reads = sorted(map(compiler.slot, read - _moving(members)))
        self.context = getter(self.reads)
        """While this stays the same, so does the plan."""

    def plan(self, slots: Slots, all_rates: list[int]) -> int | None:
        """Set its rates, for each tick, and give the ticks to its next event."""
        rates = [rate // TICKS_PER_SECOND for rate in self._rates(slots)]
        for place, rate in zip(self._places, rates, strict=True):
            all_rates[place] = rate
        ahead = slots.copy()
        self._flow(ahead, 0, rates, False)
        gaps = self._gaps(ahead)
        self._flow(ahead, 1, rates, False)
        waits = []
        for index, (gap, later) in enumerate(zip(gaps, self._gaps(ahead), strict=True)):
            if not (step := later - gap):
                continue
            if index >= self._level_count:
                if gap * step < 0:
                    waits.append(-(gap // step))
            elif (gap < 0) == (step > 0):
                waits.append(ticks_to_cross(gap, step))
        return min(waits, default=None)


def ramp_groups(
    compiler: Compiler, ramps: Sequence[Ramp], levels: list[Expr], corners: list[Expr]
) -> list[RampGroup]:
    moving = _moving(ramps)
    links = [{ramp.level, ramp.free} | (variables(ramp.limited) & moving) for ramp in ramps]
    groups: list[set[Expr]] = []
    for link in (*links, *(set(variables(gap) & moving) for gap in (*levels, *corners))):
        touched = [group for group in groups if group & link]
        groups = [*(group for group in groups if group not in touched), link.union(*touched)]
    return [
        RampGroup(
            compiler,
            {place: ramp for place, ramp in enumerate(ramps) if ramp.level in group},
            *([gap for gap in gaps if variables(gap) & group] for gaps in (levels, corners)),
        )
        for group in groups
    ]


def getter(places: Sequence[int]) -> Callable[[Slots], object]:
    return itemgetter(*places) if places else lambda _: None


def ticks_to_cross(gap: int, step: int) -> int:
    """Ticks until `gap >= 0` changes its truth."""
    return -(gap // step) if gap < 0 else gap // -step + 1


def _moving(ramps: Sequence[Ramp]) -> set[Expr]:
    return {NOW, *(each for ramp in ramps for each in (ramp.level, ramp.free))}

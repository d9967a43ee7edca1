"""When a capacitor's ramp next crosses a level or bends. Ramps that do not touch are planned apart."""

from collections.abc import Sequence

from backlit.language.expr import NOW, Expr
from backlit.simulation.codegen import PER_TICK, TICKS_PER_SECOND, Compiler, Slots, getter
from backlit.simulation.curves import Curve, corner
from backlit.simulation.network import Motions, Network
from backlit.simulation.stepper import flow
from backlit.system.networks import connected
from backlit.system.shapes import is_proportional, variables
from backlit.system.system import Ramp


class RampGroup:
    """`levels` are the gaps in comparisons, and `corners` those in a min or a max."""

    def __init__(
        self,
        compiler: Compiler,
        ramps: dict[int, Ramp],
        networks: Sequence[Network],
        levels: list[Expr],
        corners: list[Expr],
    ) -> None:
        members, self.networks = list(ramps.values()), networks
        curved = [ramp for network in networks for ramp in network.ramps]
        if networks:
            limited = {ramp.free for ramp in curved}
            corners = [each for each in corners if is_proportional(each) and not variables(each) & limited]
        self._places, self._level_count = list(ramps), len(levels)
        self._rates = compiler.function([ramp.rate for ramp in members])
        self._flow = flow(compiler, compiler.slot(NOW), PER_TICK, members)
        self._gaps = compiler.function([*levels, *corners])
        motion = (each for ramp in members for each in (ramp.rate, ramp.limited))
        read = frozenset().union(*map(variables, (*levels, *corners, *motion)))
        self.reads = sorted(map(compiler.slot, read - _moving([*members, *curved])))
        self.reads += [network.began for network in networks]
        self.context = getter(self.reads)
        """While this stays the same, so does the plan."""

    def plan(self, slots: Slots, all_rates: list[int], motions: Motions) -> int | None:
        """Set its rates, for each tick, and give the ticks to its next event."""
        rates = [rate // TICKS_PER_SECOND for rate in self._rates(slots)]
        for place, rate in zip(self._places, rates, strict=True):
            all_rates[place] = rate
        ahead = slots.copy()
        if self.networks:
            return self._plan_curves(ahead, rates, motions)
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

    def _plan_curves(self, ahead: Slots, rates: list[int], motions: Motions) -> int | None:
        present, wait, is_new = self._gaps(ahead), None, False
        for network, motion, age in [(n, n.motion(ahead, motions), n.age(ahead)) for n in self.networks]:
            is_new |= not age
            if motion.ends is not None:
                wait = min(wait or motion.ends, motion.ends - age)
            for place, curve in zip(network.levels, motion.curves, strict=True):
                ahead[place] = curve.later(age)
        self._flow(ahead, Curve(0, 1), rates, False)
        for index, (gap, now) in enumerate(zip(self._gaps(ahead), present, strict=True)):
            if index >= self._level_count:
                wait = corner(gap, wait)
            elif isinstance(gap, Curve):
                # A sum of curves is rounded once and the slots one by one, so the two can differ.
                error = gap.at(0) - now if (gap >= 0) != (now >= 0) and not is_new else 0
                wait = (gap - error).crossing(now >= 0, wait) or wait
        return wait


def ramp_groups(
    compiler: Compiler,
    ramps: Sequence[Ramp],
    networks: Sequence[Network],
    levels: list[Expr],
    corners: list[Expr],
) -> list[RampGroup]:
    """`ramps` are those outside the networks."""
    moving = _moving([*ramps, *(ramp for network in networks for ramp in network.ramps)])
    links = [{ramp.level, ramp.free} | (variables(ramp.limited) & moving) for ramp in ramps]
    links += [_moving(network.ramps) - {NOW} for network in networks]
    # Every group moves the clock, so two that are both compared with a time stay apart.
    read = {gap: (variables(gap) & moving) - {NOW} or {NOW} for gap in (*levels, *corners)}
    return [
        RampGroup(
            compiler,
            {place: ramp for place, ramp in enumerate(ramps) if ramp.level in group},
            [network for network in networks if network.ramps[0].level in group],
            *([gap for gap in gaps if read[gap] & group] for gaps in (levels, corners)),
        )
        for group in connected([*links, *read.values()])
    ]


def ticks_to_cross(gap: int, step: int) -> int:
    """Ticks until `gap >= 0` changes its truth."""
    return -(gap // step) if gap < 0 else gap // -step + 1


def _moving(ramps: Sequence[Ramp]) -> set[Expr]:
    return {NOW, *(each for ramp in ramps for each in (ramp.level, ramp.free))}

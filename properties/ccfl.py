"""What the UCC3972/3 and UCC3974 datasheets both promise, of the chip and of each channel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from backlit.language import (
    Expr,
    Properties,
    analog,
    any_of,
    before,
    change,
    choose,
    count,
    fitted,
    forced,
    held,
    highest,
    implies,
    logic,
    lowest,
    p,
    rose,
    since,
    within,
)

(MODE,) = analog("MODE")

LOCK_TIME = highest(1 / p.F_SYNC)
"""The longest gap between zero crossings that the oscillator is said to lock to."""
OFF_TIME = highest((1 - p.D_MAX) * p.T_FREE)
"""The most that the highest duty leaves of a cycle."""
FULL_SWING = round(math.pi / 2, 2)
"""The most that an open lamp's tank can swing, for each volt of supply (UCC3972/3 equation 15)."""
LOWEST_RAIL = 4.5
"""Volts: the foot of the operating range."""


@dataclass(frozen=True)
class Chip:
    """The datasheets' terms, as they can be told from the pins."""

    supply: Expr
    rail: Expr
    lit: Expr
    """Dimming does not hold the outputs off."""

    @property
    def powered(self) -> Expr:
        return since(self.supply >= p.V_UVLO_OFF, self.supply > p.V_UVLO)

    @property
    def enabled(self) -> Expr:
        return self.powered & (MODE >= p.V_MODE_OUTPUT)

    @property
    def armed(self) -> Expr:
        return self.powered & (MODE >= p.V_MODE_DETECT)

    @property
    def ramping(self) -> Expr:
        """MODE has been left to the chip ever since it was powered up from empty."""
        return since(self.powered & ~forced(MODE), rose(self.powered) & (MODE <= 0))

    def since_power_up(self, condition: Expr) -> Expr:
        return since(self.powered & condition, rose(self.powered))

    def stuck(self, condition: Expr) -> Expr:
        """With detection on, `condition` has lasted for N_OPEN of the slowest cycles."""
        return held(self.armed & condition, p.N_OPEN * highest(p.T_FREE))

    def latched_by(self, trip: Expr) -> Expr:
        return since(self.powered, trip)


class Channel:
    def __init__(self, chip: Chip, suffix: str = "") -> None:
        self.id = f"-{suffix}" if suffix else ""
        self.BUCK, self.FB, self.COMP = analog(f"BUCK{suffix} FB{suffix} COMP{suffix}")
        self.IFB, self.OPEN_COUNT = analog(f"IFB{suffix} OPEN_COUNT{suffix}")
        (self.OUT,) = logic(f"OUT{suffix}")
        self.sensed = (self.BUCK - chip.rail) * choose(fitted(p.R10), p.K_DIVIDER, 1)
        self.crossing = rose(self.sensed > p.V_ZERO)
        self.locked = within(self.crossing, LOCK_TIME)
        self.dips = self.sensed < p.V_OPEN
        self.dipped = since(chip.armed & ~self.crossing, self.dips)
        """BUCK has dipped since its last zero crossing."""
        self.good_cycle = self.crossing & ~before(self.dipped)
        self.full_duty = chip.enabled & (self.COMP >= p.V_CREST)
        self.pulse_due = (
            since(self.full_duty, self.crossing) & self.locked & ~within(self.crossing, OFF_TIME) & chip.lit
        )
        """A chip that has not latched has this output high."""


def never_dipped(chip: Chip, channels: Sequence[Channel]) -> Expr:
    """No BUCK has passed its threshold with detection on."""
    return chip.since_power_up(implies(chip.armed, ~any_of(*(each.dips for each in channels))))


def state_start_up(properties: Properties, chip: Chip, channels: Sequence[Channel], lockout: str) -> None:
    """`lockout` names the requirements that the first property covers."""
    always = properties.always
    outputs_low = ~any_of(*(each.OUT for each in channels))
    always(
        "lockout-stops-drive",
        "Until the supply passes V_UVLO, and once it has fallen by the hysteresis, nothing is driven.",
        covers=lockout,
        when=~chip.powered,
        then=outputs_low,
        witness=before(chip.enabled),
    )
    always(
        "low-mode-stops-drive",
        "Nothing is driven while MODE is under V_MODE_OUTPUT, rising or falling.",
        covers="mode-output-off",
        when=MODE < p.V_MODE_OUTPUT,
        then=outputs_low,
        witness=before(chip.enabled),
    )
    always(
        "lockout-empties-mode",
        "In lockout MODE is at 0 V, so every power cycle runs the whole start-up sequence.",
        covers="mode-discharge",
        when=~chip.powered & ~forced(MODE),
        then=MODE <= 0,
        witness=before(chip.enabled & ~forced(MODE)),
    )
    always(
        "mode-is-clamped",
        "The chip never takes MODE above V_MODE_CLAMP.",
        covers="mode-clamp",
        when=~forced(MODE),
        then=MODE <= p.V_MODE_CLAMP,
        witness=MODE >= p.V_MODE_CLAMP,
    )
    always(
        "start-up-waits",
        "After power-up nothing is driven until I_MODE can have charged C_MODE to V_MODE_OUTPUT.",
        covers="mode-ramp",
        when=chip.ramping & ~outputs_low,
        then=held(chip.ramping, lowest(p.T_START)),
    )
    always(
        "blanking-lasts",
        "Left to the chip, detection stays off for as long as I_MODE needs between the two MODE thresholds.",
        covers="blanking-time mode-blanking",
        when=chip.ramping & chip.armed,
        then=held(chip.enabled, lowest(p.T_BLANK)),
    )
    always(
        "blanking-ends",
        "Left to the chip, MODE enables open-lamp detection within its charging time.",
        covers="mode-ramp blanking-time",
        when=held(chip.powered & ~forced(MODE), highest(p.T_DETECT)),
        then=chip.armed,
    )


def state_channel(properties: Properties, chip: Chip, channel: Channel, channels: Sequence[Channel]) -> None:
    always = properties.always
    c, OUT, COMP, FB = channel, channel.OUT, channel.COMP, channel.FB
    outputs_low = ~any_of(*(each.OUT for each in channels))
    healthy = never_dipped(chip, channels)
    regulating = healthy & chip.enabled & ~forced(COMP)
    saturates = ~fitted(p.C_FB)

    # The amplifier

    always(
        f"amplifier-saturates{c.id}",
        f"Without a network, {COMP} is at its top while {FB} is under V_REF, and otherwise at its bottom.",
        covers="amplifier-inverts mode-output-on uvlo-turn-on uvlo-turn-off",
        when=regulating,
        then=COMP.equals(choose(FB < p.V_REF, p.V_COMP_HIGH, p.V_COMP_LOW)),
        applies=saturates,
    )
    always(
        f"comp-stays-in-its-swing{c.id}",
        f"The amplifier keeps {COMP} between V_COMP_LOW and V_COMP_HIGH.",
        covers="amplifier-swing",
        when=regulating,
        then=(COMP >= p.V_COMP_LOW) & (COMP <= p.V_COMP_HIGH),
    )
    too_bright = regulating & (FB >= p.V_REF)
    always(
        f"high-current-lowers-comp{c.id}",
        f"With the network, {COMP} never rises while the sensed current is over V_REF.",
        covers="amplifier-inverts",
        when=too_bright,
        then=change(COMP, too_bright) <= 0,
        applies=~saturates,
    )

    # The PWM

    always(
        f"low-comp-stops-drive{c.id}",
        f"{OUT} is low while {COMP} is under the saw-tooth, as it is with {FB} high.",
        covers="minimum-duty",
        when=(COMP <= p.V_VALLEY) | (saturates & (FB >= p.V_REF) & ~forced(COMP)),
        then=~OUT,
        witness=before(OUT) & chip.enabled,
    )
    always(
        f"crossing-turns-output-on{c.id}",
        f"With {COMP} high, {OUT} turns on after each zero crossing, however {c.BUCK} dipped in blanking.",
        covers="zero-detect synchronised maximum-duty mode-output-on mode-blanking",
        when=healthy & c.pulse_due,
        then=OUT,
        witness=count(c.dips, ~chip.enabled) >= p.N_OPEN,
    )
    undisturbed = chip.enabled & chip.lit
    always(
        f"turn-on-is-synchronised{c.id}",
        f"In lock, {OUT} turns on only just after a zero crossing.",
        covers="synchronised",
        when=rose(OUT) & since(undisturbed & before(undisturbed), c.crossing) & c.locked,
        then=within(c.crossing, OFF_TIME + 1e-9),
    )
    always(
        f"one-pulse-per-crossing{c.id}",
        f"In lock, {OUT} turns on once at most between one zero crossing and the next.",
        covers="synchronised",
        when=OUT & c.locked,
        then=count(OUT, c.crossing | ~c.locked | ~undisturbed) <= 1,
    )
    always(
        f"free-runs{c.id}",
        f"With {COMP} high and no zero crossings, {OUT} keeps being driven.",
        covers="free-running maximum-duty",
        when=healthy & held(c.full_duty & chip.lit & ~c.crossing, 2 * p.T_FREE),
        then=within(OUT, OFF_TIME),
    )

    # Open lamp

    always(
        f"stuck-buck-trips{c.id}",
        f"{c.BUCK} held past V_OPEN for N_OPEN free-running cycles latches the chip off.",
        covers="open-lamp-count open-lamp-trip open-lamp-latch mode-detection-on free-running",
        when=chip.latched_by(chip.stuck(c.dips)),
        then=outputs_low,
        witness=~c.dips & c.full_duty,
    )


def state_hazards(properties: Properties, chip: Chip, channel: Channel, has_clamp: Expr) -> None:
    """Two expectations that fail at a corner, each with the version that holds."""
    clamped = channel.sensed <= p.V_CLAMP
    properties.hazard(
        "clamped-tank-trips",
        "A tank that reaches the clamp level counts as an open lamp. In fact V_CLAMP can come before V_OPEN.",
        covers="open-lamp-trip clamp-current",
        when=chip.stuck(clamped),
        then=~channel.OUT,
        applies=has_clamp,
    )
    properties.always(
        "clamped-tank-trips-if-levels-are-in-order",
        "If V_CLAMP lies beyond V_OPEN, a tank that stays at the clamp level stops the chip.",
        covers="open-lamp-trip clamp-current",
        when=chip.stuck(clamped & (p.V_CLAMP < p.V_OPEN)),
        then=~channel.OUT,
        applies=has_clamp,
    )

    full_swing = channel.sensed <= -FULL_SWING * chip.rail
    properties.hazard(
        "open-lamp-trips-at-any-supply",
        "An open lamp trips over the whole supply range. In fact from 4.5 V the tank may not reach V_OPEN.",
        covers="open-lamp-trip",
        when=chip.stuck(full_swing & (chip.rail >= LOWEST_RAIL)),
        then=~channel.OUT,
        applies=~fitted(p.R10),
    )
    properties.always(
        "open-lamp-trips-with-enough-supply",
        "A tank at its full swing, π/2 times the supply, stops the chip if that is beyond V_OPEN.",
        covers="open-lamp-trip",
        when=chip.stuck(full_swing & (-FULL_SWING * chip.rail < p.V_OPEN)),
        then=~channel.OUT,
        applies=~fitted(p.R10),
    )

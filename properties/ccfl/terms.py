"""The datasheets' terms, as they can be told from the pins."""

from collections.abc import Sequence

from backlit.language import (
    TRUE,
    Expr,
    Properties,
    analog,
    any_of,
    before,
    choose,
    fitted,
    forced,
    implies,
    logic,
    p,
    rose,
    since,
    within,
)

(MODE,) = analog("MODE")

EARLY, LATE = 0.9999, 1.0001
"""A time is stated to 0.01 % either way, which covers the simulator's rounding."""

DIVIDED = choose(fitted(p.R10), p.K_DIVIDER, 1)
LONGEST_RETRACE = (1 - p.D_MAX) * p.T_FREE


class Chip:
    """`lit` is true while dimming does not hold the outputs off."""

    def __init__(
        self,
        properties: Properties,
        supply: Expr,
        *,
        rail: Expr,
        lit: Expr = TRUE,
        channels: Sequence[str] = ("",),
    ) -> None:
        self.properties, self.rail, self.lit = properties, rail, lit
        self.unless_dimmed = "" if lit is TRUE else ", unless it is dimmed"
        term = properties.term
        self.powered = term(
            "powered",
            "The supply has passed V_UVLO, and has not fallen under V_UVLO_OFF since.",
            since(supply >= p.V_UVLO_OFF, supply > p.V_UVLO),
        )
        self.enabled = term(
            "enabled", "The chip is powered, and MODE allows drive.", self.powered & (MODE >= p.V_MODE_OUTPUT)
        )
        self.armed = term(
            "armed",
            "The chip is powered, and MODE has open-lamp detection on.",
            self.powered & (MODE >= p.V_MODE_DETECT),
        )
        self.ramping = term(
            "ramping",
            "MODE has been left to the chip ever since it was powered up from empty.",
            since(self.powered & ~forced(MODE), rose(self.powered) & (MODE <= 0)),
        )
        self.channels = [Channel(self, suffix) for suffix in channels]
        self.outputs_low = ~any_of(*(each.OUT for each in self.channels))
        self.healthy = term(
            "healthy",
            "Since power-up no tank has dipped with detection on.",
            self.since_power_up(implies(self.armed, ~any_of(*(each.dips for each in self.channels)))),
        )
        self.tripped = term(
            "tripped",
            "An open-lamp count is full.",
            any_of(*(each.OPEN_COUNT >= p.N_OPEN for each in self.channels)),
        )

    def since_power_up(self, condition: Expr) -> Expr:
        return since(self.powered & condition, rose(self.powered))

    def latched_by(self, trip: Expr) -> Expr:
        return since(self.powered, trip)


class Channel:
    def __init__(self, chip: Chip, suffix: str) -> None:
        self._properties, self._suffix = chip.properties, suffix
        self.id = f"-{suffix}" if suffix else ""
        self.BUCK, self.FB, self.COMP = analog(f"BUCK{suffix} FB{suffix} COMP{suffix}")
        self.IFB, self.OPEN_COUNT = analog(f"IFB{suffix} OPEN_COUNT{suffix}")
        (self.BUCK_SENSED,) = analog(f"BUCK{suffix}_SENSED")
        (self.OUT,) = logic(f"OUT{suffix}")
        term, BUCK = self.term, self.BUCK

        self.sensed = term(
            "sensed",
            f"{BUCK} as measured from {chip.rail}, after any divider. It is negative while the tank swings.",
            (BUCK - chip.rail) * DIVIDED,
        )
        self.at_zero = term("at_zero", f"{BUCK} is within V_ZERO of {chip.rail}.", self.sensed > p.V_ZERO)
        self.crossing = term("crossing", "The instant at which the tank returns to zero.", rose(self.at_zero))
        self.locked = term(
            "locked",
            "The last zero crossing was less than a free-running period ago.",
            within(self.crossing, p.T_FREE),
        )
        self.dips = term("dips", f"{BUCK} is past the open-lamp threshold.", self.sensed < p.V_OPEN)
        self.dipped = term(
            "dipped",
            f"With detection on, {BUCK} has dipped since its last zero crossing.",
            since(chip.armed & ~self.crossing, self.dips),
        )
        self.good_cycle = term(
            "good_cycle",
            "A zero crossing ends a cycle that had no dip.",
            self.crossing & ~before(self.dipped),
        )
        self.full_duty = term(
            "full_duty",
            f"Drive is enabled, and {self.COMP} is over the saw-tooth.",
            chip.enabled & (self.COMP >= p.V_CREST),
        )
        self.pulse_due = term(
            "pulse_due",
            f"The tank is in lock, full duty is asked for, and even the longest retrace is over: {self.OUT} "
            "is high unless the chip has latched.",
            since(self.full_duty, self.crossing)
            & self.locked
            & ~within(self.crossing, LATE * LONGEST_RETRACE)
            & chip.lit,
        )

    def term(self, name: str, text: str, value: Expr) -> Expr:
        """A term of this channel, which bears its number."""
        return self._properties.term(name + self._suffix, text, value)

"""The open-lamp counters, the latch, and the swings that may fail to fill them."""

import math

from backlit.language import (
    Expr,
    all_of,
    before,
    count,
    duration,
    held,
    maximum,
    p,
    since,
    value_at,
)

from .terms import DIVIDED, LATE, Channel, Chip

FULL_SWING = round(math.pi / 2, 2)
"""An open lamp's swing at full duty, for each volt of supply (UCC3972/3 equation 15)."""
LOWEST_RAIL = 4.5
"""Volts: the foot of the operating range."""


def state_latch(chip: Chip) -> None:
    chip.properties.always(
        "full-count-stops-drive",
        "Nothing is driven while an open-lamp count is at N_OPEN.",
        covers="open-lamp-trip",
        when=chip.tripped,
        then=chip.outputs_low,
    )


def state_counter(chip: Chip, lamp: Channel, *, forgiven: Expr) -> None:
    """A cycle without a dip takes at least `forgiven` off the count."""
    always, BUCK, COUNT = chip.properties.always, lamp.BUCK, lamp.OPEN_COUNT
    always(
        f"count-is-empty-until-a-dip{lamp.id}",
        f"Except in the latch, the count is zero until {BUCK} dips with detection on.",
        covers="mode-blanking mode-output-on mode-output-off open-lamp-count uvlo-turn-off",
        when=~(chip.powered & chip.tripped) & ~since(chip.armed, lamp.dips),
        then=COUNT.equals(0),
        witness=before(COUNT > 0) & chip.powered,
    )
    always(
        f"stuck-buck-trips{lamp.id}",
        f"With detection on, {BUCK} held past V_OPEN for N_OPEN - 1 free-running periods latches the "
        "chip off.",
        covers="open-lamp-count open-lamp-recount open-lamp-trip open-lamp-latch mode-detection-on "
        "free-running",
        when=chip.latched_by(held(chip.armed & lamp.dips, LATE * (p.N_OPEN - 1) * p.T_FREE)),
        then=chip.outputs_low,
        witness=~lamp.dips & lamp.full_duty,
    )
    gained = COUNT - maximum(value_at(COUNT, lamp.dips), 1)
    always(
        f"stuck-buck-counts-cycles{lamp.id}",
        f"While {BUCK} stays past V_OPEN, the count gains no more than one for each free-running period.",
        covers="open-lamp-count free-running",
        when=lamp.dips,
        then=(gained - 1) * p.T_FREE <= LATE * duration(lamp.dips) + 1e-9,
        witness=held(chip.armed & lamp.dips, 3 * p.T_FREE),
    )
    always(
        f"calm-buck-lowers-the-count{lamp.id}",
        f"Short of a trip, two free-running periods without a dip of {BUCK} take at least as much off the "
        "count as one good cycle surely does, in lock or not.",
        covers="open-lamp-recount open-lamp-count free-running",
        when=held(~lamp.dips, 2 * p.T_FREE) & ~chip.tripped,
        then=COUNT <= maximum(value_at(COUNT, ~lamp.dips) - forgiven, 0),
        witness=chip.armed & (value_at(COUNT, ~lamp.dips) > 1),
    )


def state_hazards(chip: Chip, lamp: Channel, has_clamp: Expr) -> None:
    """Two expectations that fail at a corner, each with the version that holds."""
    properties, term = chip.properties, chip.properties.term

    def in_a_row(name: str, what: str, *reaches: Expr) -> Expr:
        reached = term(
            f"reached_{name}",
            f"Since its last zero crossing, with detection on, {lamp.BUCK} has reached {what}.",
            since(chip.armed & ~lamp.crossing, all_of(*reaches)),
        )
        missed = lamp.crossing & ~before(reached)
        return count(reached, ~chip.armed | ~lamp.locked | missed) >= p.N_OPEN

    clamped = lamp.sensed <= p.V_CLAMP
    properties.hazard(
        "clamped-tank-trips",
        "A tank that is clamped in every swing may never trip: V_CLAMP can come before V_OPEN.",
        covers="open-lamp-trip clamp-current",
        when=in_a_row("clamp", "the clamp level", clamped),
        then=chip.outputs_low,
        applies=has_clamp,
    )
    properties.always(
        "clamped-tank-trips-if-levels-are-in-order",
        "If V_CLAMP lies beyond V_OPEN, N_OPEN swings in a row to the clamp level stop a chip that is in "
        "lock with detection on.",
        covers="open-lamp-trip clamp-current",
        when=in_a_row("deep_clamp", "a clamp level that is beyond V_OPEN", clamped, p.V_CLAMP < p.V_OPEN),
        then=chip.outputs_low,
        applies=has_clamp,
    )

    full_swing = term(
        "full_swing",
        "How far an open lamp's tank swings at the pin: π/2 times the supply times D_MAX, after any divider.",
        -FULL_SWING * p.D_MAX * DIVIDED * chip.rail,
    )
    swings = lamp.sensed <= full_swing
    properties.hazard(
        "open-lamp-trips-at-any-supply",
        "At the low end of the supply range an open lamp may never trip: its full swing can miss V_OPEN.",
        covers="open-lamp-trip",
        when=in_a_row("full_swing", "its full swing, from 4.5 V or more", swings, chip.rail >= LOWEST_RAIL),
        then=chip.outputs_low,
    )
    properties.always(
        "open-lamp-trips-with-enough-supply",
        "If the supply puts the full swing beyond V_OPEN, N_OPEN such swings in a row stop a chip that is in "
        "lock with detection on.",
        covers="open-lamp-trip buck-divider",
        when=in_a_row("deep_swing", "a full swing that is beyond V_OPEN", swings, full_swing < p.V_OPEN),
        then=chip.outputs_low,
    )

"""How long the start-up time-out (§7) and the fault counts (§8) take, in periods of this chip's clock."""

from backlit.language import TRUE, Expr, choose, fell, held, p, reading

from .faults import (
    current_held,
    current_lately,
    low_held,
    low_lately,
    timed_out,
    too_little,
    voltage_held,
    voltage_lately,
)
from .oscillator import shortest_llc_half
from .pins import (
    ACTIVE,
    CLOCKS,
    FAULT,
    LEDS_ON,
    LLC_DRIVE,
    OC_COUNT,
    OPEN_COUNT,
    OV_COUNT,
    SYNC_DRIVE,
    UV_COUNT,
    always,
    term,
)

free_period = term("free_period", "The free-running period, which no cycle outlasts.", 2 * p.T_HALF)


def lasted(state: Expr, clocks: Expr) -> Expr:
    """`state` has held for as long as these clocks take at the highest frequency of the drive."""

    def at(half: Expr) -> Expr:
        return held(state, 0.9999 * clocks * (2 * half))

    own_drive = choose(LLC_DRIVE, at(shortest_llc_half), choose(SYNC_DRIVE, at(p.T_HALF_SYNC), at(p.T_HALF)))
    return choose(reading("drive-mode", "live"), at(shortest_llc_half) | at(p.T_HALF_SYNC), own_drive)


may_time_out = term(
    "may_time_out",
    "The chip has operated for N_START of its drive's shortest periods. In PWM drive all are the same.",
    lasted(ACTIVE, p.N_START),
)
must_time_out = term(
    "must_time_out",
    "The chip has operated for N_START + 1 free-running periods.",
    held(ACTIVE, 1.0001 * (p.N_START + 1) * free_period),
)
always(
    "time-out-takes-its-time",
    "The start-up time-out comes after N_START of the drive's shortest periods, "
    "and before N_START + 1 free-running ones.",
    covers="start-up-timeout",
    when=ACTIVE,
    then=choose(timed_out, may_time_out, ~must_time_out),
    witness=timed_out,
)
always(
    "open-led-is-blanked-at-start-up",
    "Neither an open LED nor an under-voltage is counted for N_START of the drive's shortest periods.",
    covers="start-up-timeout por-clears",
    when=ACTIVE & ((OPEN_COUNT > 0) | (UV_COUNT > 0)),
    then=may_time_out,
)

lit = term("lit", "The time-out is past, and the LEDs are on.", timed_out & LEDS_ON)
for name, text, covers, cause, gate in (
    ("over-current", "An over-current", "over-current-hold", current_held, TRUE),
    ("over-voltage", "An over-voltage", "over-voltage-hold", voltage_held, TRUE),
    ("open-led", "With the LEDs on after the time-out, an open LED", "start-up-timeout", too_little, lit),
    ("under-voltage", "With the LEDs on after the time-out, an under-voltage", "", low_held, lit),
):
    lasting = ACTIVE & cause & gate
    always(
        f"{name}-trips-in-time",
        f"{text} ends, or stops the chip, within 257 free-running periods; or 513, across a periodic reset.",
        covers=f"{name} {covers} periodic-reset fault-clock",
        when=lasting,
        then=~held(lasting & (CLOCKS > 0), 1.0001 * (p.N_FAULT + 1) * free_period)
        & ~held(lasting, 1.0001 * (2 * p.N_FAULT + 1) * free_period),
        witness=held(lasting, (p.N_FAULT - 2) * (2 * shortest_llc_half)),
    )

for counter, name, covers, cause in (
    (OC_COUNT, "over-current", "over-current-hold", current_lately),
    (OV_COUNT, "over-voltage", "over-voltage-hold", voltage_lately),
    (OPEN_COUNT, "open-led", "open-led-restart", too_little),
    (UV_COUNT, "under-voltage", "under-voltage-hold under-voltage-ac", low_lately),
):
    always(
        f"{name}-needs-its-cause",
        f"{counter} fills only once its cause, with any hold, has lasted "
        "for 255 of the drive's shortest periods.",
        covers=f"{name} {covers} fault-clock",
        when=fell(FAULT) & (counter >= p.N_FAULT),
        then=lasted(cause, p.N_FAULT - 1),
    )

"""What the chip makes of IFB, VFB, SH, COMM and NONFAULT (§8.13, §8.14)."""

from backlit.language import (
    Expr,
    about,
    before,
    choose,
    count,
    fell,
    forced,
    iff,
    implies,
    magnitude,
    p,
    reading,
    rose,
    since,
    slope,
    value_at,
)

from .terms import (
    COMM_EXCESS,
    COMM_SINK,
    CSWP,
    FAULT_TIMER,
    GH,
    GL,
    IFB,
    IFB_EXCESS,
    IGNITED,
    LAMPS_LIT,
    LAMPS_OFF,
    LOOP_CLOSED,
    NONFAULT,
    VFB,
    always,
    arcing,
    asks_for_dark,
    current,
    dimming_enabled,
    drawn,
    external_fault,
    hard_here,
    hard_in_slave,
    ifb_open,
    ignition_failure,
    internal_fault,
    loop_open,
    over_current,
    over_voltage,
    sensed,
    switching,
    term,
    vfb_open,
)

always(
    "open-feedback-pins-are-low",
    "An open VFB or IFB is at 0 V.",
    covers="vfb-open ifb-open",
    when=~forced(VFB) | ~forced(IFB),
    then=(forced(VFB) | VFB.equals(0)) & (forced(IFB) | IFB.equals(0)),
    witness=IGNITED,
)

# The two means. Their integrals end at 1e12 V, which is months away.

always(
    "ifb-is-averaged",
    "With the loop closed, IFB_EXCESS gains 1 V for each 100 µs that the rectified "
    "IFB is 1 V over V_LAMP_ON.",
    covers="lamps-lit ignition-failure",
    when=LOOP_CLOSED & (magnitude(IFB_EXCESS) < 1e12),
    then=about(slope(IFB_EXCESS), 1e4 * (sensed - p.V_LAMP_ON)),
    witness=IFB < 0,
)
whole_cycle = term(
    "whole_cycle",
    "The loop has been closed since before the GH turn-off that preceded GH's latest pulse.",
    since(LOOP_CLOSED, rose(GH) & since(LOOP_CLOSED, fell(GH) & before(LOOP_CLOSED))),
)
cycle_began_at = term(
    "cycle_began_at", "IFB_EXCESS at that turn-off.", value_at(value_at(IFB_EXCESS, fell(GH)), GH)
)
always(
    "lit-follows-the-mean",
    "As GH ends a whole cycle with the loop closed, "
    "the lamps count as lit if the mean of IFB was over V_LAMP_ON.",
    covers="lamps-lit ignition-failure",
    when=fell(GH) & whole_cycle,
    then=iff(LAMPS_LIT, IFB_EXCESS > cycle_began_at),
    witness=LAMPS_LIT & (count(IFB < 0, ~LOOP_CLOSED) >= 2),
)
always(
    "lit-holds-between-means",
    "The lamps count as unlit until ignition, and from then on that changes only as such a cycle ends.",
    covers="lamps-lit ignition-failure",
    when=~IGNITED | rose(LAMPS_LIT) | fell(LAMPS_LIT),
    then=choose(IGNITED, fell(GH) & before(whole_cycle), ~LAMPS_LIT),
    witness=IGNITED,
)
always(
    "comm-current-is-averaged",
    "From 0 V as GH turns on, COMM_EXCESS gains 1 V for each 100 µs that the current "
    "is 100 µA over I_COMM_TH.",
    covers="comm-fault",
    when=switching & GH & (magnitude(COMM_SINK) <= 0.01) & (magnitude(COMM_EXCESS) < 1e12),
    then=about(slope(COMM_EXCESS), 1e8 * (COMM_SINK - p.I_COMM_TH))
    & implies(rose(GH), COMM_EXCESS.equals(0)),
    witness=COMM_SINK > p.I_COMM_TH,
)

# Each fault

unlit = term(
    "never_lit",
    "The frequency is at its lowest, and IFB has not passed V_LAMP_ON since ignition began.",
    since(IGNITED & (current <= p.V_LAMP_ON), rose(IGNITED)) & (CSWP >= p.V_CVFB_MAX),
)
slave_draws = term(
    "slave_draws",
    "A slave draws at least 1 µA more than I_COMM_TH.",
    switching & (COMM_SINK >= p.I_COMM_TH + 1e-6),
)
slave_signals = term(
    "slave_signals",
    "It did so through a whole GH pulse, and still does.",
    since(slave_draws, fell(GH) & since(slave_draws, GL)),
)


def stays(fault: Expr, cause: Expr) -> Expr:
    """Dimming would hide these faults, so they count at the instant that it would begin too."""
    return fault | (before(fault) & IGNITED & cause)


INTERNAL_FAULTS = {
    "vfb-open": ("An unmasked VFB under V_VFB_OSP within the last cycle", stays(vfb_open, VFB < p.V_VFB_OSP)),
    "over-voltage": ("VFB over V_OV within the last three cycles", over_voltage),
    "hard-switching": ("A step over V_HSW at GH's latest turn-on", hard_here),
    "comm-fault": ("A mean current over I_COMM_TH in a COMM pulse", hard_in_slave | slave_signals),
    "ifb-open": ("IFB under V_IFB_OSP for a cycle of a closed loop", stays(ifb_open, current < p.V_IFB_OSP)),
    "over-current": (
        "IFB over V_OCD at the highest frequency",
        stays(over_current, (current > p.V_OCD) & (CSWP <= 0)),
    ),
    "arcing": ("IFB over V_ARC for T_SPIKE, within the last T_ARC_HOLD,", arcing),
    "ignition-failure": ("Reaching the lowest frequency with unlit lamps", ignition_failure | unlit),
}
for name, (text, cause) in INTERNAL_FAULTS.items():
    always(
        f"{name}-is-a-fault",
        f"{text} runs the fault timer, and keeps the lamps on, from ignition until a stop.",
        covers=f"{name} fault-timer fault-disables-dimming",
        when=cause,
        then=FAULT_TIMER & ~LAMPS_OFF & ~fell(LOOP_CLOSED),
    )
always(
    "dark-lamps-are-no-fault",
    "Short of an over-voltage or an arc, the lamps stay off while PWMD is high, "
    "however far VFB and IFB decay. The timer then runs only for a fault on NONFAULT.",
    covers="vfb-open ifb-open",
    when=before(LAMPS_OFF) & IGNITED & asks_for_dark & (VFB <= p.V_OV) & (IFB <= p.V_ARC),
    then=LAMPS_OFF & iff(FAULT_TIMER, external_fault),
    witness=VFB < p.V_VFB_OSP,
)

# From outside

signalled = term(
    "signalled",
    "The board has signalled a fault on NONFAULT ever since an instant with the loop closed.",
    since(IGNITED & drawn, LOOP_CLOSED),
)
always(
    "external-fault-runs-the-timer",
    "Current from NONFAULT, seen with the loop closed, runs the fault timer until the pin is read again.",
    covers="external-fault fault-timer",
    when=external_fault | signalled,
    then=FAULT_TIMER,
    witness=LAMPS_OFF,
    applies=reading("external-fault-in-lamps-off", "held"),
)
always(
    "external-fault-leaves-dimming-on",
    "With no fault but one on NONFAULT, that pin stays high, "
    "and PWMD high still opens the loop once dimming is enabled.",
    covers="external-fault-keeps-dimming fault-output",
    when=IGNITED & ~internal_fault,
    then=NONFAULT & implies(dimming_enabled & asks_for_dark, loop_open),
    witness=loop_open & (FAULT_TIMER | reading("external-fault-in-lamps-off", "cleared")),
)

"""The current loop on CIFB (§8.10) and the voltage loop on CVFB (§8.9)."""

from backlit.language import Expr, about, change, choose, iff, implies, minimum, p, rose, slope

from .terms import (
    CIFB,
    CSWP,
    CVFB,
    IFB,
    IGNITED,
    LAMPS_OFF,
    LOOP_CLOSED,
    VFB,
    always,
    current,
    hard_switching,
    loop_open,
    sensed,
    term,
    vfb_watched,
)

always(
    "ignition-starts-at-the-top",
    "Until ignition CIFB, CVFB and CSWP are empty, "
    "so it begins at the highest frequency, with the loop closed.",
    covers="ignition-sweep enable-low",
    when=~IGNITED | rose(IGNITED),
    then=iff(LOOP_CLOSED, IGNITED) & CIFB.equals(0) & CVFB.equals(0) & CSWP.equals(0),
    witness=IGNITED,
)
always(
    "capacitors-follow-each-other",
    "CSWP, CVFB and CIFB lie in that order between 0 V and V_CVFB_MAX. "
    "With the loop closed CSWP equals CVFB.",
    covers="cvfb-follows-cifb cswp-follows-cvfb cvfb-charge current-loop sweep-down sweep-up",
    when=IGNITED,
    then=(CSWP >= 0)
    & (CSWP <= CVFB)
    & (CVFB <= CIFB)
    & (CIFB <= p.V_CVFB_MAX)
    & implies(LOOP_CLOSED, CSWP >= CVFB),
    witness=CSWP > 0,
)

# CIFB

correction = term(
    "correction",
    "The rate at which the current amplifier moves CIFB.",
    p.GM_OTA * (p.V_CREG - sensed) * p.K_IREF / p.C_CIFB,
)
always(
    "low-current-raises-cifb",
    "With the loop closed and IFB, of either sign, under the reference, "
    "CIFB rises at the amplifier's rate to V_CVFB_MAX.",
    covers="current-loop ignition-sweep reference-resistor",
    when=LOOP_CLOSED & (current <= p.V_CREG),
    then=choose(CIFB < p.V_CVFB_MAX, about(slope(CIFB), correction), slope(CIFB).equals(0)),
    witness=(IFB < 0) & (CIFB < p.V_CVFB_MAX),
)
always(
    "high-current-lowers-cifb",
    "With the loop closed and IFB over the reference, CIFB falls at that rate until it is empty.",
    covers="current-loop",
    when=LOOP_CLOSED & (current > p.V_CREG),
    then=choose(CIFB > 0, about(slope(CIFB), correction), slope(CIFB).equals(0)),
    witness=CIFB > 0,
)

# CVFB

out_of_range = term(
    "out_of_range",
    "VFB is over V_OV, or under V_VFB_OSP and not masked.",
    (IGNITED & (VFB > p.V_OV)) | (vfb_watched & (VFB < p.V_VFB_OSP)),
)


def cvfb_moves_by(amperes: Expr) -> Expr:
    """Where CVFB has reached CIFB, it rises no faster than that and falls no slower."""
    rate = amperes * p.K_IREF / p.C_CVFB
    return about(slope(CVFB), choose(CVFB < CIFB, rate, minimum(rate, slope(CIFB))))


always(
    "cvfb-sweeps-the-frequency-down",
    "With the loop closed, VFB in range and no hard switching, I_CVFB_CH charges CVFB until it follows CIFB.",
    covers="cvfb-charge ignition-sweep cvfb-follows-cifb reference-resistor",
    when=LOOP_CLOSED & ~out_of_range & ~hard_switching,
    then=cvfb_moves_by(p.I_CVFB_CH),
    witness=CVFB < CIFB,
)
always(
    "vfb-out-of-range-raises-the-frequency",
    "While VFB is too high or open, with no hard switching, I_CVFB_DCH empties CVFB, "
    "unless CIFB pulls it down faster.",
    covers="over-voltage-control vfb-open-discharge reference-resistor",
    when=out_of_range & ~hard_switching,
    then=choose(CVFB > 0, cvfb_moves_by(-p.I_CVFB_DCH), slope(CVFB).equals(0)),
    witness=(CVFB > 0) & (CVFB < CIFB),
)
always(
    "hard-switching-raises-the-frequency",
    "In hard switching, here or in a slave, I_CVFB_HSW empties CVFB, unless CIFB pulls it down faster.",
    covers="hard-switching comm-fault reference-resistor",
    when=hard_switching,
    then=choose(CVFB > 0, cvfb_moves_by(-p.I_CVFB_HSW), slope(CVFB).equals(0)),
    witness=(CVFB > 0) & (CVFB < CIFB),
)
holding = term(
    "holding", "The loop is open, and nothing discharges CVFB.", loop_open & ~out_of_range & ~hard_switching
)
always(
    "loops-hold-while-dimmed",
    "While the loop is open CIFB does not move, nor does CVFB unless a fault discharges it.",
    covers="loops-hold",
    when=loop_open,
    then=change(CIFB, loop_open).equals(0) & implies(holding, change(CVFB, holding).equals(0)),
    witness=LAMPS_OFF & (CVFB > 0),
)

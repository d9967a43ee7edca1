"""The current amplifier (§9.2.2.3), and what it does to the network on ICOMP."""

from backlit.language import (
    Expr,
    about,
    choose,
    clamp,
    fitted,
    forced,
    held,
    minimum,
    p,
    reading,
    slope,
    within,
)

from .modes import dim_high, dimmed, healthy, running, soft_start
from .pins import CREF, CS, DSR, GD1, GD2, ICOMP, ICOMP_ZERO, LEDSW, SS, always, term

type_ii = fitted(p.C_Z)

reference = term(
    "reference",
    "The level that CS is regulated to: CREF and the offset, between the two clamps.",
    clamp(CREF + p.V_ICOMPIS, p.V_CREFCLO, p.V_CREFCHI),
)
drive = term(
    "drive",
    "The amplifier's current: GM_ICOMP times the error, between its sink and source limits.",
    clamp(p.GM_ICOMP * (reference - CS), -p.I_ICOMPSNK, p.I_ICOMPSRC),
)
connected = term("connected", "LEDSW has been high for the amplifier's delay.", held(LEDSW, p.T_AMPDLY))
icomp_top = term(
    "icomp_top",
    "The highest that the chip lets ICOMP be.",
    choose(running | reading("icomp-after-a-fault", "free"), p.V_ICOMPHI, minimum(SS, p.V_ICOMPHI)),
)
into_c_z = term(
    "into_c_z",
    "The current from ICOMP into the type II network, if that is fitted.",
    choose(type_ii, (ICOMP - ICOMP_ZERO) / p.R_Z, 0),
)
# C_Z can pull ICOMP against either limit, whichever way the amplifier drives.
network_is_free = ~type_ii | ((ICOMP > p.V_ICOMPLO) & (ICOMP < icomp_top))
can_rise = term(
    "can_rise",
    "ICOMP is not forced, and no limit keeps it from rising.",
    ~forced(ICOMP) & (ICOMP < icomp_top) & network_is_free,
)
can_fall = term(
    "can_fall",
    "ICOMP is not forced, and no limit keeps it from falling.",
    ~forced(ICOMP) & (ICOMP > p.V_ICOMPLO) & network_is_free,
)


def slope_at(current: Expr) -> Expr:
    """How fast ICOMP moves when the chip drives this current into the pin."""
    return (current - into_c_z) / p.C_ICOMP


REGULATION = (
    "current-regulation amplifier-gain amplifier-current-limits amplifier-swing amplifier-connect-delay "
    "analog-dimming reference-low-clamp reference-high-clamp soft-start-icomp-clamp compensation-network"
)

always(
    "low-current-raises-icomp",
    "Once connected, and while ICOMP has room to rise, the amplifier sources GM_ICOMP times any shortfall of "
    "CS, up to I_ICOMPSRC.",
    covers=REGULATION,
    when=connected & can_rise & (CS <= reference),
    then=about(slope(ICOMP), slope_at(drive)),
    witness=CS < reference,
)
always(
    "high-current-lowers-icomp",
    "Once connected, and while ICOMP has room to fall, the amplifier sinks GM_ICOMP times any excess of CS, "
    "up to I_ICOMPSNK.",
    covers=REGULATION,
    when=connected & can_fall & (CS > reference),
    then=about(slope(ICOMP), slope_at(drive)),
)
always(
    "icomp-holds-while-dimmed",
    "From LEDSW falling until T_AMPDLY after it rises, an ICOMP between its limits has only the leakage from "
    "the chip.",
    covers="amplifier-hold amplifier-connect-delay",
    when=~connected & can_rise & can_fall,
    then=about(slope(ICOMP), slope_at(p.I_ICOMPLK)),
    witness=dimmed,
)
always(
    "reference-has-a-floor",
    "However low CREF is, the amplifier sinks no current while CS is under V_CREFCLO and ICOMP is free.",
    covers="reference-low-clamp",
    when=connected & can_rise & (CS <= p.V_CREFCLO),
    then=slope(ICOMP) >= -into_c_z / p.C_ICOMP,
    witness=CREF < CS,
)
always(
    "reference-has-a-ceiling",
    "However high CREF is, the amplifier sources no current while CS is over V_CREFCHI and ICOMP is free.",
    covers="reference-high-clamp",
    when=connected & can_fall & (CS >= p.V_CREFCHI),
    then=slope(ICOMP) <= -into_c_z / p.C_ICOMP,
    witness=CREF > CS,
)
always(
    "icomp-slew-is-limited",
    "Between its limits, ICOMP never sources more than I_ICOMPSRC, nor sinks more than I_ICOMPSNK.",
    covers="amplifier-current-limits",
    when=can_rise & can_fall,
    then=(slope(ICOMP) <= slope_at(p.I_ICOMPSRC)) & (slope(ICOMP) >= slope_at(-p.I_ICOMPSNK)),
    witness=connected,
    applies=~type_ii,
)
always(
    "icomp-stays-in-its-swing",
    "Unless it is forced, ICOMP is between V_ICOMPLO and V_ICOMPHI, or lower only where SS holds it down.",
    covers="amplifier-swing soft-start-icomp-clamp",
    when=~forced(ICOMP),
    then=(ICOMP >= minimum(p.V_ICOMPLO, icomp_top)) & (ICOMP <= p.V_ICOMPHI),
    witness=running,
)
always(
    "icomp-under-ss",
    "In reset and soft start, ICOMP is never above SS unless it is forced.",
    covers="soft-start-icomp-clamp",
    when=~running & ~forced(ICOMP),
    then=ICOMP <= SS,
    witness=soft_start & (ICOMP > 1),
)
always(
    "c-z-charges-through-r-z",
    "Under V_VREF, the type II network's capacitor follows ICOMP with the time constant R_Z × C_Z.",
    covers="compensation-network",
    when=(ICOMP >= 0) & (ICOMP_ZERO < p.V_VREF),
    then=about(slope(ICOMP_ZERO), (ICOMP - ICOMP_ZERO) / (p.R_Z * p.C_Z)),
    witness=ICOMP > ICOMP_ZERO,
    applies=type_ii,
)

# Progress

asks_for_power = term(
    "asks_for_power",
    "DIM is high, CS is at least 0.1 V under the reference, and neither ICOMP nor DSR is forced.",
    dim_high & (CS <= reference - 0.1) & ~forced(ICOMP) & ~forced(DSR),
)

always(
    "starts-and-switches",
    "With healthy inputs and too little LED current for the reset delay and 2 ms more, both gates switch "
    "once SS is 50 mV past the cut-off.",
    covers="gates-alternate current-regulation",
    # No SS gets that far in 2 ms, so this is the whole of a start-up.
    when=held(healthy & asks_for_power, p.T_RSTDLY + 2e-3) & (SS >= p.V_VCOTHLO + 0.05),
    then=within(GD1, 2 * p.T_HALF_MAX) & within(GD2, 2 * p.T_HALF_MAX),
    # A large C_Z makes ICOMP slower than SS.
    applies=~type_ii,
)

"""Soft start (§7), the error amplifier (§4) and dimming (§5): what moves COMP and SST/BCOM."""

from backlit.language import (
    about,
    choose,
    clamp,
    forced,
    held,
    iff,
    magnitude,
    maximum,
    minimum,
    p,
    slope,
    within,
)

from .pins import (
    ACTIVE,
    AOUT,
    BRTA,
    COMP,
    DIM,
    FAULT_STRAP,
    ISNS,
    LEDS_ON,
    LLC_DRIVE,
    SST_BCOM,
    VSNS,
    always,
    term,
)
from .supervisor import running, soft_start

current = term("current", "ISNS, rectified.", magnitude(ISNS))
demand = term(
    "demand",
    "The reference that BRTA sets. At full scale it is V_ISNS_REF, amplified.",
    clamp(BRTA, p.V_BRTA_MIN, p.V_BRTA_MAX) - p.V_BRTA_MAX + p.K_PREAMP * p.V_ISNS_REF,
)
delivered = term("delivered", "The rectified ISNS, amplified.", p.K_PREAMP * current)
shortfall = term("shortfall", "How far that is under the reference.", demand - delivered)
too_high = term("too_high", "VSNS is at its threshold, or above it.", VSNS >= p.V_VSNS_TH)

# Soft start

always(
    "soft-start-charges-at-i-ssc",
    "During soft start I_SSC alone charges SST/BCOM, whatever DIM and ISNS do.",
    covers="soft-start-ramp soft-start-end por-time",
    when=soft_start,
    then=about(slope(SST_BCOM), p.I_SSC / p.C_SST),
)
always(
    "soft-start-takes-its-time",
    "Soft start lasts no less and no more than I_SSC needs to charge C_SST to V_SST_TH.",
    covers="soft-start-ramp soft-start-end",
    when=ACTIVE,
    then=choose(running, held(ACTIVE, 0.9999 * p.T_SOFTSTART), ~held(ACTIVE, 1.0001 * p.T_SOFTSTART)),
    witness=running,
)
always(
    "comp-follows-soft-start",
    "During soft start COMP is never above SST/BCOM, unless it is forced.",
    covers="soft-start-clamp",
    when=soft_start & ~forced(COMP),
    then=COMP <= SST_BCOM,
    witness=COMP > 0,
)

# COMP

comp_limit = term(
    "comp_limit",
    "The highest that COMP can be: V_COMP_MAX, and until soft start is over, SST/BCOM.",
    choose(running, p.V_COMP_MAX, minimum(SST_BCOM, p.V_COMP_MAX)),
)
regulating = term(
    "regulating", "The LEDs are on, and the amplifier alone drives COMP.", LEDS_ON & ~forced(COMP) & ~too_high
)
always(
    "comp-stays-in-its-range",
    "Unless it is forced, COMP is between 0 V and its limit.",
    covers="current-regulation soft-start-clamp por-clears",
    when=~forced(COMP),
    then=(COMP >= 0) & (COMP <= comp_limit),
    witness=COMP >= p.V_COMP_MAX,
)
always(
    "low-current-raises-comp",
    "With ISNS under its reference, GM_AMP times the shortfall, up to I_AMP, charges COMP until it tops out.",
    covers="current-regulation isns-rectified brta-reference amplifier-limit soft-start-clamp",
    when=regulating & (shortfall >= 0) & (COMP < comp_limit),
    then=about(slope(COMP), minimum(p.GM_AMP * shortfall, p.I_AMP) / p.C_COMP),
    witness=(shortfall > 0) & (current > p.V_ISNS_TH),
)
always(
    "high-current-lowers-comp",
    "With ISNS over it, GM_AMP times the excess, up to I_AMP, discharges COMP until it is empty.",
    covers="current-regulation isns-rectified brta-reference amplifier-limit",
    when=regulating & (shortfall <= 0) & (COMP > 0),
    then=about(slope(COMP), maximum(p.GM_AMP * shortfall, -p.I_AMP) / p.C_COMP),
    witness=shortfall < 0,
)
always(
    "comp-slew-is-limited",
    "The amplifier moves COMP no faster than I_AMP charges C_COMP.",
    covers="amplifier-limit",
    when=regulating,
    then=magnitude(slope(COMP)) <= 1.0001 * p.I_AMP / p.C_COMP,
)
amplifier = term(
    "amplifier",
    "The amplifier's current into COMP. There is none while the LEDs are off.",
    choose(LEDS_ON, clamp(p.GM_AMP * shortfall, -p.I_AMP, p.I_AMP), 0),
)
always(
    "over-voltage-pulls-comp-down",
    "While VSNS is at its threshold, COMP falls until it is empty, by I_CLAMP less the amplifier's current.",
    covers="over-voltage-clamp current-regulation amplifier-limit brta-reference dimming-gates-outputs",
    when=too_high & ~forced(COMP) & (COMP > 0),
    then=about(slope(COMP), (amplifier - p.I_CLAMP) / p.C_COMP) & (slope(COMP) < 0),
    witness=LEDS_ON,
)
always(
    "comp-keeps-its-charge-in-the-dark",
    "While the LEDs are off and there is no over-voltage, COMP does not drift.",
    covers="dimming-gates-outputs over-voltage-clamp current-regulation",
    when=~LEDS_ON & ~too_high,
    then=slope(COMP).equals(0),
    witness=~forced(COMP) & (COMP > 0),
)

# Dimming

dim_high = term("dim_high", "DIM is above its threshold.", DIM > p.V_DIM_TH)
direct = term("direct", "FAULT is strapped for direct dimming.", FAULT_STRAP > p.V_PDMODETH)

always(
    "direct-dimming-follows-dim",
    "With FAULT strapped high, and in soft start, "
    "the LEDs are on exactly while the chip operates with DIM high.",
    covers="select-direct dim-threshold",
    when=soft_start | direct,
    then=iff(LEDS_ON, ACTIVE & dim_high),
    witness=running & ~dim_high,
)
always(
    "acu-brite-follows-its-integrator",
    "In ACU_BRITE the LEDs are on exactly while SST/BCOM is over its threshold. At it, DIM decides.",
    covers="select-acu-brite acu-threshold soft-start-end acu-balance",
    when=running & ~direct,
    then=iff(LEDS_ON, choose(dim_high, SST_BCOM >= p.V_SST_TH, SST_BCOM > p.V_SST_TH)),
    witness=LEDS_ON & ~dim_high,
)
always(
    "acu-brite-charges-on-demand",
    "With DIM high and ISNS under its reference, GM_ACU times the shortfall charges SST/BCOM, up to V_VDD.",
    covers="acu-charge",
    when=running & dim_high & (shortfall >= 0),
    then=about(slope(SST_BCOM), choose(SST_BCOM < p.V_VDD, p.GM_ACU * shortfall / p.C_SST, 0)),
    witness=(shortfall > 0) & (SST_BCOM < p.V_VDD),
)
always(
    "acu-brite-discharges-on-current",
    "With DIM low, GM_ACU times the amplified ISNS discharges SST/BCOM, down to 0 V.",
    covers="acu-discharge",
    when=running & ~dim_high,
    then=about(slope(SST_BCOM), choose(SST_BCOM > 0, -p.GM_ACU * delivered / p.C_SST, 0)),
    witness=(current > p.V_ISNS_TH) & (SST_BCOM > 0),
)
always(
    "acu-brite-integrates-the-shortfall",
    "After soft start and between its limits, SST/BCOM integrates the demand while DIM is high, "
    "less what is delivered, both at one gain.",
    covers="acu-charge acu-discharge acu-balance soft-start-end "
    "dim-threshold brta-reference isns-rectified current-regulation",
    when=running & (SST_BCOM > 0) & (SST_BCOM < p.V_VDD),
    then=about(slope(SST_BCOM), p.GM_ACU * (choose(dim_high, demand, 0) - delivered) / p.C_SST),
    witness=dim_high & (shortfall < 0),
)
always(
    "acu-brite-stays-in-its-range",
    "SST/BCOM stays between 0 V and V_VDD.",
    covers="acu-charge acu-discharge",
    when=ACTIVE,
    then=(SST_BCOM >= 0) & (SST_BCOM <= p.V_VDD),
    witness=SST_BCOM >= p.V_VDD,
)
always(
    "starts-and-switches",
    "In LLC drive, with direct dimming and DIM high, AOUT fires in every free-running period of operation.",
    covers="por-time dim-threshold gates-alternate",
    when=held(ACTIVE & LLC_DRIVE & direct & dim_high, 2 * p.T_HALF),
    then=within(AOUT, 2 * p.T_HALF),
)

"""PWM dimming of the converter (§8.3.3): the on-time extension on DTY and DADJ, and the slew on DSR."""

from backlit.language import assuming, choose, fitted, minimum, p, resistor_current

from .comparators import dim_high
from .pins import DADJ, DIM, DSR, DTY, ICOMP, VREF, chip
from .supervisor import running

dimmed = assuming("dim-high-until-running", running) & ~dim_high

llc = chip.machine("llc", ["on", "extended", "off"])

llc.rule(
    "dim-falls",
    "When DIM falls the converter stays on for a time.",
    requirement="dadj-charge",
    source="on",
    dest="extended",
    when=dimmed,
)
llc.rule(
    "extension-ends",
    "The converter is commanded off when DADJ reaches DTY.",
    requirement="on-time-extension",
    source="extended",
    dest="off",
    when=dimmed & (DADJ >= DTY - p.V_DADJOS),
)
llc.rule(
    "dim-rises",
    "The converter stays on if DIM rises during the extension.",
    requirement="llc-on-at-dim",
    source="extended",
    dest="on",
    when=assuming("dim-cancels-extension", ~dimmed),
)
llc.rule(
    "dim-rises",
    "The converter is commanded on as soon as DIM no longer holds it off.",
    requirement="llc-on-at-dim",
    source="off",
    dest="on",
    when=~dimmed,
)

# LLC-OFF falls with DIM itself. Waiting for the machine would let R_DSR glitch the oscillator.
llc_off = llc.is_in("off") & (DIM <= p.V_DIM)

biased = assuming("unbiased-pins", VREF)
rail = assuming("ramp-ceiling", p.V_VREF)

dty_source = choose(biased, choose(dimmed, p.V_DTYH, p.V_DTYL), 0)
chip.capacitor(DTY, p.C_DTY, current=resistor_current(dty_source - DTY, p.R_DTY), ceiling=rail)

dadj_current = choose(dimmed, p.I_DADJCH, assuming("linear-discharge", -p.I_DADJDC))
chip.capacitor(DADJ, p.C_DADJ, current=dadj_current, ceiling=rail)

dsr_charges = biased & ~llc_off
on_c_dsr = chip.capacitor(
    DSR,
    p.C_DSR_TOTAL,
    current=choose(dsr_charges, p.I_DSRCH, -p.I_DSRDC),
    ceiling=minimum(ICOMP, assuming("ramp-ceiling", p.V_ICOMPHI)) + p.V_DSRCL,
    series_resistance=choose(fitted(p.R_DSR), assuming("dsr-resistor", p.R_DSR), 0),
)

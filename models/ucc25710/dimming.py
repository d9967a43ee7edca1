"""PWM dimming of the converter (§8.3.3): the on-time extension on DTY and DADJ, and the slew on DSR."""

from backlit.language import choose, fitted, minimum, p, resistor_current

from .pins import DADJ, DIM, DSR, DTY, ICOMP, VREF, chip
from .supervisor import dimmed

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
    when=dimmed & (DADJ >= DTY),
)
llc.rule(
    "dim-rises",
    "The converter is commanded on as soon as DIM no longer holds it off.",
    requirement="llc-on-at-dim",
    source=("extended", "off"),
    dest="on",
    when=~dimmed,
)

# LLC-OFF falls with DIM itself. Waiting for the machine would let R_DSR glitch the oscillator.
llc_off = llc.is_in("off") & (DIM <= p.V_DIM)

dty_source = choose(VREF, choose(dimmed, p.V_DTYH, p.V_DTYL), 0)
chip.capacitor(DTY, p.C_DTY, current=resistor_current(dty_source - DTY, p.R_DTY), ceiling=p.V_VREF)

chip.capacitor(DADJ, p.C_DADJ, current=choose(dimmed, p.I_DADJCH, -p.I_DADJDC), ceiling=p.V_VREF)

chip.capacitor(
    DSR,
    p.C_DSR_TOTAL,
    current=choose(VREF & ~llc_off, p.I_DSRCH, -p.I_DSRDC),
    ceiling=minimum(ICOMP, p.V_ICOMPHI) + p.V_DSRCL,
    series_resistance=choose(fitted(p.R_DSR), p.R_DSR, 0),
)

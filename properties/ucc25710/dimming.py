"""PWM dimming (§8.3.3): LEDSW, the on-time extension on DTY and DADJ, and the slews on DSR."""

from backlit.language import (
    TRUE,
    about,
    before,
    choose,
    duration,
    fell,
    fitted,
    forced,
    held,
    iff,
    implies,
    minimum,
    p,
    rose,
    since,
    slope,
)

from .modes import dadj_limit, dim_high, dimmed, enabled, gates_low, llc_off, running
from .pins import DADJ, DIM, DSR, DTY, ICOMP, JUST_OVER, JUST_UNDER, LEDSW, VREF_LEVEL, always, term

always(
    "ledsw-follows-dim",
    "From the very end of soft start LEDSW equals DIM, with no delay.",
    covers="ledsw-follows-dim dim-threshold soft-start-end",
    when=running,
    then=iff(LEDSW, dim_high),
    witness=dimmed,
)
always(
    "open-dim-is-on",
    "A DIM that is left open rests at the VREF pin's level, so a running chip does not dim.",
    covers="dim-pull-up",
    when=~forced(DIM),
    then=DIM.equals(VREF_LEVEL) & implies(running, LEDSW),
    witness=running,
)

# DTY

dty_target = term(
    "dty_target",
    "The level behind R_DTY: V_DTYH while the chip is dimmed, else V_DTYL, or 0 V while it is not enabled.",
    choose(dimmed, p.V_DTYH, choose(enabled, p.V_DTYL, 0)),
)

always(
    "dty-follows-its-rc-curve",
    "Unless it is forced, DTY approaches V_DTYH while dimmed and V_DTYL while lit, with the time constant "
    "R_DTY × C_DTY.",
    covers="dty-average",
    when=~forced(DTY),
    then=about(slope(DTY), (dty_target - DTY) / (p.R_DTY * p.C_DTY)) & (DTY >= 0) & (DTY <= p.V_VREF),
    witness=dimmed,
)

# DADJ

extension = term(
    "extension", "The time in which I_DADJCH charges C_DADJ to its limit.", p.C_DADJ * dadj_limit / p.I_DADJCH
)
# The extension can be 0, so a share of it is not margin enough.
margin = term("margin", "The time in which DADJ rises by 10 µV.", p.C_DADJ * 10e-6 / p.I_DADJCH)

always(
    "dadj-charges-at-i-dadjch",
    "While the chip is dimmed, I_DADJCH charges C_DADJ until DADJ rests at V_VREF.",
    covers="dadj-charge",
    when=dimmed,
    then=choose(
        DADJ < p.V_VREF,
        about(slope(DADJ), p.I_DADJCH / p.C_DADJ),
        DADJ.equals(p.V_VREF) & slope(DADJ).equals(0),
    ),
)
always(
    "dadj-discharges-when-lit",
    "While the chip is not dimmed, I_DADJDC discharges C_DADJ until DADJ rests at 0 V.",
    covers="dadj-discharge",
    when=~dimmed,
    then=choose(DADJ > 0, about(slope(DADJ), -p.I_DADJDC / p.C_DADJ), DADJ.equals(0) & slope(DADJ).equals(0)),
    witness=DADJ > 0,
)
always(
    "dim-high-empties-dadj",
    "Once dimming ends, DADJ is empty within C_DADJ × V_VREF / I_DADJDC, or five time constants of R_DADJDC.",
    covers="dadj-discharge",
    when=held(~dimmed, JUST_OVER * p.C_DADJ * p.V_VREF / p.I_DADJDC),
    then=DADJ <= 0,
    witness=since(dim_high, before(dimmed)),
)
always(
    "extension-lasts",
    "If DADJ was empty when DIM fell, it does not reach the limit that commands the converter off before "
    "C_DADJ × (DTY − V_DADJOS) / I_DADJCH.",
    covers="dadj-charge on-time-extension",
    when=since(dimmed, rose(dimmed) & (DADJ <= 0)) & (DADJ >= dadj_limit),
    then=duration(dimmed) >= JUST_UNDER * extension - margin,
    witness=DTY > 1,
)
always(
    "extension-ends",
    "After DIM falls, DADJ reaches the limit that commands the converter off within "
    "C_DADJ × (DTY − V_DADJOS) / I_DADJCH, for any DTY up to V_VREF.",
    covers="dadj-charge on-time-extension",
    when=dimmed & (DTY <= p.V_VREF) & (duration(dimmed) >= JUST_OVER * extension + margin),
    then=DADJ >= dadj_limit,
    witness=DTY > 1,
)

# DSR

dsr_charges = term(
    "dsr_charges",
    "The chip is enabled, the converter is not commanded off, and DSR is not forced.",
    enabled & ~llc_off & ~forced(DSR),
)
dsr_discharges = term(
    "dsr_discharges",
    "The converter is commanded off or the chip is not enabled, and DSR is not forced.",
    (llc_off | ~enabled) & ~forced(DSR),
)
dsr_top = term("dsr_top", "The level of DSR's clamp.", minimum(ICOMP, p.V_ICOMPHI) + p.V_DSRCL)
dsr_current = term("dsr_current", "The current into the capacitance on DSR.", p.C_DSR_TOTAL * slope(DSR))
step_up = term(
    "step_up", "The drop across R_DSR, if any, in charging.", choose(fitted(p.R_DSR), p.I_DSRCH * p.R_DSR, 0)
)
step_down = term(
    "step_down",
    "The drop across R_DSR, if any, in discharging.",
    choose(fitted(p.R_DSR), p.I_DSRDC * p.R_DSR, 0),
)
to_cut_off = term(
    "to_cut_off",
    "The time in which I_DSRCH takes DSR from 0 V to the cut-off.",
    JUST_OVER * p.C_DSR_TOTAL * p.V_VCOTHLO / p.I_DSRCH,
)
dsr_emptied = term(
    "dsr_emptied",
    "DSR has been discharging for as long as I_DSRDC needs to empty it from the highest clamp level.",
    held(dsr_discharges, JUST_OVER * p.C_DSR_TOTAL * (p.V_ICOMPHI + p.V_DSRCL) / p.I_DSRDC),
)

always(
    "dsr-steps-by-its-resistor",
    "While C_DSR charges, DSR is at least the drop across R_DSR, up to its clamp. The first charge starts "
    "there.",
    covers="dsr-charge",
    when=dsr_charges,
    then=(DSR >= minimum(step_up, dsr_top) - 1e-9)
    & implies(rose(dsr_charges) & ~since(TRUE, fell(dsr_charges) | forced(DSR)), DSR <= step_up + 1e-9),
    applies=fitted(p.R_DSR),
)
always(
    "dsr-rises-at-its-slew",
    "From DIM rising to the end of the extension, I_DSRCH charges C_DSR whenever DSR is under its clamp.",
    covers="dsr-charge dsr-clamp llc-on-at-dim on-time-extension dadj-charge",
    when=dsr_charges & (DSR < dsr_top),
    then=about(dsr_current, p.I_DSRCH),
    witness=running & rose(dim_high),
)
always(
    "dsr-falls-at-its-slew",
    "From the end of the extension I_DSRDC discharges C_DSR. DSR falls faster only while its clamp, "
    "which follows ICOMP, holds the capacitor.",
    covers="dsr-discharge on-time-extension dadj-charge llc-on-at-dim",
    when=dsr_discharges & (DSR > 0),
    then=choose(
        DSR + step_down < dsr_top - 1e-9,
        about(dsr_current, -p.I_DSRDC),
        dsr_current <= -JUST_UNDER * p.I_DSRDC,
    ),
    witness=llc_off,
)
always(
    "dsr-starts-from-its-step",
    "An emptied DSR starts to rise from 0 V, or from the drop across R_DSR if that is fitted.",
    covers="dsr-charge",
    when=rose(dsr_charges) & before(dsr_emptied & (ICOMP >= 0)),
    then=about(DSR, minimum(step_up, dsr_top)),
    witness=running,
)
always(
    "dsr-stays-up-until-llc-off",
    "While ICOMP is over the cut-off and the converter is commanded on, DSR passes the cut-off within "
    "C_DSR × V_VCOTHLO / I_DSRCH and stays over it.",
    covers="llc-on-at-dim dsr-charge on-time-extension",
    when=held(dsr_charges, to_cut_off) & held(ICOMP >= p.V_VCOTHLO, to_cut_off),
    then=DSR >= p.V_VCOTHLO,
    witness=running,
)
always(
    "llc-off-empties-dsr",
    "Once the converter is commanded off, DSR falls to 0 V within its slew time, and the gates stop.",
    covers="dsr-discharge on-time-extension",
    when=dsr_emptied,
    then=(DSR <= 0) & gates_low,
    witness=llc_off,
)
always(
    "dsr-clamped-above-icomp",
    "Unless it is forced, DSR is never more than V_DSRCL above ICOMP, and only that takes it under 0 V.",
    covers="dsr-clamp dsr-discharge",
    when=~forced(DSR),
    then=(DSR <= dsr_top) & (DSR >= minimum(0, dsr_top)),
    witness=running & (DSR >= dsr_top),
)

"""What the UCC25710 datasheet (SLUSAD7B) promises, in terms of its pins alone."""

from backlit.language import (
    Expr,
    Properties,
    analog,
    before,
    change,
    choose,
    clamp,
    count,
    duration,
    fell,
    fitted,
    forced,
    held,
    highest,
    implies,
    logic,
    lowest,
    maximum,
    minimum,
    p,
    reading,
    rose,
    since,
    within,
)

VCC, BLON, DIM, OV, UV, CL, TJ, CS, CREF = analog("VCC BLON DIM OV UV CL TJ CS CREF")
ICOMP, DSR, DTY, SS, DADJ, ICC = analog("ICOMP DSR DTY SS DADJ ICC")
GD1, GD2, LEDSW, VREF = logic("GD1 GD2 LEDSW VREF")

properties = Properties()
always, hazard, independent = properties.always, properties.hazard, properties.independent

# The datasheet's terms, as they can be told from the pins, under the readings in force.

blon_high = BLON > p.V_BLON
dim_high = DIM > p.V_DIM
powered = since(VCC >= p.V_VCCOFF, VCC > p.V_VCCON)
enabled = powered & blon_high

biased = enabled | reading("comparators-without-vref", "live")
over_voltage = since(biased & (OV >= p.V_OVTH - p.V_OVHY), OV > p.V_OVTH)
over_current = since(biased & (CL > p.V_CLTH - p.V_CLHY), CL > p.V_CLTH)
too_hot = since(biased & (TJ > p.T_TSD - p.T_HYS), TJ >= p.T_TSD)
output_good = since(biased & (UV >= p.V_UVTH), UV > p.V_UVTH + p.V_UVHY)
latched = since(
    powered & (blon_high | ~reading("latch-without-blon", "clears")),
    (CL > p.V_CLLTH) & (blon_high | reading("latch-without-blon", "armed")),
)
permitted = enabled & ~over_voltage & ~over_current & ~too_hot & ~latched
healthy = permitted & output_good

under_voltage = ~output_good & (dim_high | reading("uv-while-dimmed", "armed"))
# Under the other reading a fault begins no delay and ends any that it interrupts, and SS may still be full.
no_delay = reading("fault-restart-delay", "immediate")
fault_clears = before(enabled & ~latched & ~permitted)
ramp_ends = rose(SS >= p.V_SSTH) | (no_delay & fault_clears & (SS >= p.V_SSTH))
running = since(permitted & ~under_voltage, ramp_ends)
uv_trips = permitted & under_voltage & (ramp_ends | before(running))
fault_has_cleared = since(permitted & ~uv_trips, fault_clears)
out_of_reset = held(permitted & ~uv_trips, p.T_RSTDLY) | (no_delay & fault_has_cleared)
soft_start = out_of_reset & ~running

dimmed = running & ~dim_high
llc_off = since(dimmed, DADJ >= DTY - p.V_DADJOS)
control = minimum(SS, ICOMP, DSR)
may_switch = out_of_reset & (control >= p.V_VCOTHLO)
gates_low = ~GD1 & ~GD2
dark = gates_low & ~LEDSW

reference = clamp(CREF + p.V_ICOMPIS, p.V_CREFCLO, p.V_CREFCHI)
regulating = running & ~forced(ICOMP)
amplifier_drives = regulating & held(LEDSW, p.T_AMPDLY)
integrator_only = ~fitted(p.C_Z)

CLEAR_ERROR = 0.1
"""Volts between CS and the reference, at which progress is stated."""


def on_time(gate: Expr, half_period: Expr) -> Expr:
    return half_period - p.T_DT + (p.T_MATCH if gate is GD1 else -p.T_MATCH) / 2


def lasted(gate: Expr, half_period: Expr) -> Expr:
    """If the gate has just turned off, its pulse was as long as this half period allows."""
    return implies(fell(gate), ~within(rose(gate), on_time(gate, half_period)))


# Gates

always(
    "gates-never-overlap",
    "GD1 and GD2 are never high together.",
    covers="gates-alternate",
    when=GD1 | GD2,
    then=~(GD1 & GD2),
)
always(
    "dead-time-kept",
    "A gate is high only when the other has been low for the dead time.",
    covers="dead-time",
    when=GD1 | GD2,
    then=implies(GD1, ~within(GD2, p.T_DT)) & implies(GD2, ~within(GD1, p.T_DT)),
)
always(
    "gates-keep-switching",
    "While the converter may switch, the gates are never both low for longer than the dead time.",
    covers="dead-time gates-alternate",
    when=held(may_switch, p.T_DT),
    then=within(GD1 | GD2, p.T_DT),
)
always(
    "gates-take-turns",
    "No gate fires twice running, unless the converter stopped in between.",
    covers="gates-alternate",
    when=GD1 | GD2,
    then=(count(GD1, GD2) <= 1) & (count(GD2, GD1 | ~may_switch) <= 1),
)
always(
    "gd2-fires-first",
    "After every start, fault and dimming pause, GD2 fires before GD1 does.",
    covers="gd2-first",
    when=GD1,
    then=since(may_switch, GD2),
)
always(
    "never-slower-than-fmin",
    "No gate pulse is longer than the lowest frequency allows.",
    covers="minimum-frequency",
    when=GD1 | GD2,
    then=~held(GD1, on_time(GD1, p.T_HALF_MAX)) & ~held(GD2, on_time(GD2, p.T_HALF_MAX)),
)
always(
    "never-faster-than-fmax",
    "Only a stop makes a gate pulse shorter than the highest frequency allows.",
    covers="maximum-frequency",
    when=may_switch & (fell(GD1) | fell(GD2)),
    then=lasted(GD1, p.T_HALF_MIN) & lasted(GD2, p.T_HALF_MIN),
)
always(
    "frequency-clamps-at-fmin",
    "With the control voltage at V_VCOMAX or above, every pulse is as long as at the lowest frequency.",
    covers="frequency-clamp",
    when=may_switch & held(control >= p.V_VCOMAX, p.T_HALF_MAX) & (fell(GD1) | fell(GD2)),
    then=lasted(GD1, p.T_HALF_MAX) & lasted(GD2, p.T_HALF_MAX),
)
always(
    "low-icomp-stops-gates",
    "The gates are low while ICOMP is under the cut-off.",
    covers="icomp-cut-off",
    when=ICOMP < p.V_VCOTHLO,
    then=gates_low,
)
always(
    "low-dsr-stops-gates",
    "The gates are low while DSR is under the cut-off.",
    covers="dsr-cut-off",
    when=DSR < p.V_VCOTHLO,
    then=gates_low,
)

# Supply and enable

always(
    "lockout-stops-everything",
    "Until VCC passes V_VCCON, and once it falls under V_VCCOFF, every output is low.",
    covers="uvlo-turn-on uvlo-turn-off",
    when=~powered,
    then=dark & ~VREF,
)
always(
    "blon-low-stops-everything",
    "With BLON low every output is low.",
    covers="blon-enable ledsw-off-when-disabled vref-enable",
    when=~blon_high,
    then=dark & ~VREF,
)
always(
    "vref-on-when-enabled",
    "VREF is on whenever BLON is high and VCC is good, down through the lockout's hysteresis.",
    covers="vref-enable uvlo-turn-on uvlo-turn-off blon-enable",
    when=enabled,
    then=VREF,
)
always(
    "open-blon-is-off",
    "A chip whose BLON is left open stays off.",
    covers="blon-pull-down",
    when=powered & ~forced(BLON),
    then=dark & ~VREF,
)
always(
    "supply-current-tells-state",
    "A powered chip draws its latched, enabled or disabled current, as the case is.",
    covers="supply-current",
    when=powered | fell(powered),
    then=ICC.equals(
        choose(latched, p.I_LATCHOFF, choose(enabled, p.I_ON, choose(powered, p.I_DISABLE, p.I_OFF)))
    ),
)

# Reset delay and soft start

always(
    "restart-waits-reset-delay",
    "Nothing is driven until the chip has been enabled and free of faults for the whole reset delay.",
    covers="reset-delay fault-restart",
    when=~dark,
    then=held(permitted, p.T_RSTDLY),
)
always(
    "reset-empties-ss",
    "A reset has emptied SS by the time that the shortest reset delay is over.",
    covers="fault-discharges-ss",
    when=since(~out_of_reset, fell(out_of_reset)) & held(~out_of_reset, lowest(p.T_RSTDLY)),
    then=SS <= 0,
)
always(
    "every-start-is-soft",
    "After a reset the gates wait for SS to ramp up from empty to the cut-off.",
    covers="fault-restart soft-start-vco",
    when=GD1 | GD2,
    then=(SS >= p.V_VCOTHLO) & held(out_of_reset, lowest(p.C_SS * p.V_VCOTHLO / p.I_SS)),
)
always(
    "ledsw-high-in-soft-start",
    "LEDSW rises as the reset delay ends, and stays high to the end of soft start.",
    covers="soft-start-ledsw reset-delay over-voltage-release current-limit-release thermal-release",
    when=soft_start,
    then=LEDSW,
)
always(
    "soft-start-takes-its-time",
    "Soft start lasts no less and no more than I_SS needs to charge C_SS to V_SSTH.",
    covers="soft-start-ramp soft-start-end",
    when=out_of_reset,
    then=choose(
        running, held(out_of_reset, lowest(p.T_SOFTSTART)), ~held(out_of_reset, highest(p.T_SOFTSTART))
    ),
)
always(
    "icomp-under-ss",
    "During soft start ICOMP is never above SS.",
    covers="soft-start-icomp-clamp",
    when=soft_start & ~forced(ICOMP),
    then=ICOMP <= SS,
)
independent(
    "soft-start-ignores-dim",
    "Two runs that differ only in DIM have the same gates, LEDSW and SS until soft start ends.",
    covers="soft-start-ignores-dim",
    ignored=DIM,
    outputs=[GD1, GD2, LEDSW, SS],
    during=SS < p.V_SSTH,
    trigger=GD1 & ~dim_high,
)
independent(
    "soft-start-ignores-uv",
    "Two runs that differ only in UV have the same gates, LEDSW and SS until soft start ends.",
    covers="soft-start-ignores-uv",
    ignored=UV,
    outputs=[GD1, GD2, LEDSW, SS],
    during=SS < p.V_SSTH,
    trigger=GD1 & (UV < p.V_UVTH),
)

# Faults

always(
    "over-voltage-holds-off",
    "From OV passing its threshold until it has fallen by the hysteresis, the gates and LEDSW are low.",
    covers="over-voltage-trip over-voltage-release fault-stops-gates fault-stops-ledsw",
    when=over_voltage,
    then=dark,
)
always(
    "current-limit-holds-off",
    "From CL passing its threshold until it has fallen by the hysteresis, the gates and LEDSW are low.",
    covers="current-limit-trip current-limit-release fault-stops-gates fault-stops-ledsw",
    when=over_current,
    then=dark,
)
always(
    "overheating-holds-off",
    "From TJ reaching its threshold until it has fallen by the hysteresis, the gates and LEDSW are low.",
    covers="thermal-trip thermal-release fault-stops-gates fault-stops-ledsw",
    when=too_hot,
    then=dark,
)
always(
    "latch-holds-until-lockout",
    "Once CL has passed V_CLLTH, only lockout lets the chip drive again: not BLON, time, TJ or CL.",
    covers="current-limit-latch latch-clear",
    when=since(powered, CL > p.V_CLLTH),
    then=dark,
)
always(
    "lockout-clears-latch",
    "A latched chip whose supply is cycled starts again after the reset delay.",
    covers="latch-clear",
    when=rose(out_of_reset) & since(~before(out_of_reset), latched),
    then=LEDSW,
)
always(
    "under-voltage-resets",
    "UV low after soft start, or not yet through its hysteresis, stops the chip for the reset delay.",
    covers="under-voltage-trip under-voltage-release under-voltage-restart",
    when=within(uv_trips, p.T_RSTDLY),
    then=dark,
)
always(
    "under-voltage-retries",
    "The reset delay after an under-voltage ends in a new soft start, even with UV still low.",
    covers="under-voltage-retry under-voltage-restart",
    when=rose(out_of_reset) & since(permitted & ~output_good, uv_trips),
    then=LEDSW & (SS <= 0),
)

# Progress

SOFT_START_OVER = p.T_RSTDLY + highest(p.T_SOFTSTART)
# The 50 mV leaves time for the amplifier's delay and the first cycle.
SS_PAST_CUT_OFF = p.T_RSTDLY + highest(p.C_SS * (p.V_VCOTHLO + 0.05) / p.I_SS)
asks_for_power = dim_high & (CS <= reference - CLEAR_ERROR) & ~forced(ICOMP) & ~forced(DSR)

always(
    "starts-and-follows-dim",
    "With healthy inputs, LEDSW follows DIM after the reset delay and the longest soft start.",
    covers="ledsw-follows-dim dim-threshold soft-start-end under-voltage-release",
    when=held(healthy, SOFT_START_OVER),
    then=LEDSW.equals(dim_high),
)
always(
    "starts-and-switches",
    "With healthy inputs and too little LED current, both gates switch once SS can have passed the cut-off.",
    covers="gates-alternate current-regulation",
    when=held(healthy & asks_for_power, SS_PAST_CUT_OFF),
    then=within(GD1, 2 * p.T_HALF_MAX) & within(GD2, 2 * p.T_HALF_MAX),
    applies=integrator_only,
)

# Dimming

always(
    "ledsw-follows-dim",
    "From the very end of soft start LEDSW equals DIM, with no delay.",
    covers="ledsw-follows-dim dim-threshold",
    when=running,
    then=LEDSW.equals(dim_high),
)
always(
    "open-dim-is-on",
    "A running chip whose DIM is left open does not dim.",
    covers="dim-pull-up",
    when=running & ~forced(DIM),
    then=LEDSW,
)
always(
    "dsr-stays-up-until-llc-off",
    "From DIM rising until DADJ reaches DTY, DSR passes the cut-off in its slew time and stays above.",
    covers="llc-on-at-dim dsr-charge on-time-extension",
    when=held(
        running & ~llc_off & ~forced(DSR) & (ICOMP >= p.V_VCOTHLO),
        highest(p.C_DSR_TOTAL * p.V_VCOTHLO / p.I_DSRCH),
    ),
    then=DSR >= p.V_VCOTHLO,
)
always(
    "extension-ends",
    "After DIM falls, DADJ reaches DTY within its charging time.",
    covers="dadj-charge on-time-extension",
    when=held(dimmed & (DTY <= p.V_DTYH), highest(p.C_DADJ * p.V_DTYH / p.I_DADJCH)),
    then=DADJ >= DTY,
)
always(
    "llc-off-empties-dsr",
    "Once DADJ has reached DTY, DSR falls to 0 V within its slew time, and the gates stop.",
    covers="dsr-discharge on-time-extension",
    when=held(
        llc_off & ~forced(DSR),
        highest(p.C_DSR_TOTAL * (p.V_ICOMPHI + p.V_DSRCL) / p.I_DSRDC),
    ),
    then=(DSR <= 0) & gates_low,
)
always(
    "dim-high-empties-dadj",
    "DIM high empties DADJ within its discharge time.",
    covers="dadj-discharge",
    when=since(dim_high, before(dimmed)) & held(dim_high, highest(p.C_DADJ * p.V_VREF / p.I_DADJDC)),
    then=DADJ <= 0,
)
always(
    "dsr-clamped-above-icomp",
    "DSR is never more than V_DSRCL above ICOMP.",
    covers="dsr-clamp",
    when=enabled & ~forced(DSR),
    then=DSR <= ICOMP + p.V_DSRCL,
)

# Current amplifier

holding = regulating & ~held(LEDSW, p.T_AMPDLY)
too_dim = amplifier_drives & (CS <= reference - CLEAR_ERROR)
too_bright = amplifier_drives & (CS >= reference + CLEAR_ERROR)
under_low_clamp = amplifier_drives & (CREF < CS) & (CS <= p.V_CREFCLO)
over_high_clamp = amplifier_drives & (CREF > CS) & (CS >= p.V_CREFCHI)
SLOWEST_CORRECTION = lowest(p.GM_ICOMP * CLEAR_ERROR / p.C_ICOMP)

always(
    "icomp-holds-while-dimmed",
    "From DIM falling until T_AMPDLY after it rises, only leakage moves ICOMP.",
    covers="amplifier-hold amplifier-connect-delay",
    when=holding,
    then=(change(ICOMP, holding) <= highest(maximum(p.I_ICOMPLK, 0) / p.C_ICOMP) * duration(holding))
    & (change(ICOMP, holding) >= lowest(minimum(p.I_ICOMPLK, 0) / p.C_ICOMP) * duration(holding)),
    applies=integrator_only,
)
always(
    "low-current-raises-icomp",
    "With CS under the reference, ICOMP rises at the amplifier's rate until it tops out.",
    covers="current-regulation analog-dimming amplifier-connect-delay",
    when=too_dim,
    then=(change(ICOMP, too_dim) >= SLOWEST_CORRECTION * duration(too_dim)) | (ICOMP >= p.V_ICOMPHI),
    applies=integrator_only,
)
always(
    "high-current-lowers-icomp",
    "With CS over the reference, ICOMP falls at the amplifier's rate until it bottoms out.",
    covers="current-regulation analog-dimming",
    when=too_bright,
    then=(change(ICOMP, too_bright) <= -SLOWEST_CORRECTION * duration(too_bright)) | (ICOMP <= p.V_ICOMPLO),
    applies=integrator_only,
)
always(
    "reference-has-a-floor",
    "However low CREF is, a CS under V_CREFCLO never lowers ICOMP.",
    covers="reference-low-clamp",
    when=under_low_clamp,
    then=change(ICOMP, under_low_clamp) >= 0,
    applies=integrator_only,
)
always(
    "reference-has-a-ceiling",
    "However high CREF is, a CS over V_CREFCHI never raises ICOMP.",
    covers="reference-high-clamp",
    when=over_high_clamp,
    then=change(ICOMP, over_high_clamp) <= 0,
    applies=integrator_only,
)
always(
    "icomp-slew-is-limited",
    "ICOMP moves no faster than the source and sink limits allow.",
    covers="amplifier-current-limits",
    when=regulating,
    then=(change(ICOMP, regulating) <= highest(p.I_ICOMPSRC / p.C_ICOMP) * duration(regulating))
    & (change(ICOMP, regulating) >= -highest(p.I_ICOMPSNK / p.C_ICOMP) * duration(regulating)),
    applies=integrator_only,
)
always(
    "icomp-stays-in-its-swing",
    "After soft start ICOMP is between V_ICOMPLO and V_ICOMPHI.",
    covers="amplifier-swing",
    when=regulating,
    then=(ICOMP >= p.V_ICOMPLO) & (ICOMP <= p.V_ICOMPHI),
)

# Hazards: what a designer would expect, and the datasheet does not deliver.

hazard(
    "dim-low-keeps-leds-off",
    "Holding DIM low keeps the LEDs off. In fact a sagging output trips UV, and soft start lights them.",
    covers="ledsw-follows-dim soft-start-ledsw",
    when=since(permitted & ~dim_high, running),
    then=~LEDSW,
    applies=reading("uv-while-dimmed", "armed"),
)
hazard(
    "uv-above-threshold-starts",
    "UV above V_UVTH as soft start ends lets the chip run. In fact it must clear the hysteresis too.",
    covers="under-voltage-release",
    when=ramp_ends & permitted & dim_high & (UV > p.V_UVTH),
    then=LEDSW,
)
hazard(
    "full-power-before-uv-arms",
    "SS allows the lowest frequency before UV is armed. In fact V_SSTH can be under V_VCOMAX.",
    covers="soft-start-end frequency-clamp",
    when=ramp_ends,
    then=SS >= p.V_VCOMAX,
)

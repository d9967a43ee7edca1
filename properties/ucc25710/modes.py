"""The datasheet's modes, as they can be told from the pins, under the readings in force."""

from backlit.language import before, held, minimum, p, reading, rose, since

from .pins import BLON, CL, DADJ, DIM, DSR, DTY, GD1, GD2, ICOMP, LEDSW, OV, SS, TJ, UV, VCC, term

blon_high = term("blon_high", "BLON is over its threshold.", BLON > p.V_BLON)
dim_high = term("dim_high", "DIM is over its threshold.", DIM > p.V_DIM)
powered = term(
    "powered",
    "VCC has passed its turn-on level, and not fallen under its turn-off level since.",
    since(VCC >= p.V_VCCOFF, VCC > p.V_VCCON),
)
enabled = term("enabled", "The chip is powered and BLON is high.", powered & blon_high)

# Faults

biased = enabled | reading("comparators-without-vref", "live")
over_voltage = term(
    "over_voltage",
    "OV has passed its threshold, and not yet fallen by the hysteresis.",
    since(biased & (OV >= p.V_OVTH - p.V_OVHY), OV > p.V_OVTH),
)
over_current = term(
    "over_current",
    "CL has passed its lower threshold, and not yet fallen by the hysteresis.",
    since(biased & (CL > p.V_CLTH - p.V_CLHY), CL > p.V_CLTH),
)
too_hot = term(
    "too_hot",
    "The junction has reached the shutdown temperature, and not yet cooled by the hysteresis.",
    since(biased & (TJ > p.T_TSD - p.T_HYS), TJ >= p.T_TSD),
)
output_good = term(
    "output_good",
    "UV has risen through its hysteresis, and not fallen under its threshold since.",
    since(biased & (UV >= p.V_UVTH), UV > p.V_UVTH + p.V_UVHY),
)
latched = term(
    "latched",
    "CL has passed its upper threshold, and the latch has not been cleared since.",
    since(
        powered & (blon_high | ~reading("latch-without-blon", "clears")),
        (CL > p.V_CLLTH) & (blon_high | reading("latch-without-blon", "armed")),
    ),
)
permitted = term(
    "permitted",
    "The chip is enabled and not latched, with no OV, CL or thermal fault.",
    enabled & ~over_voltage & ~over_current & ~too_hot & ~latched,
)
healthy = term("healthy", "The chip is enabled with no fault at all, on UV either.", permitted & output_good)
under_voltage = term(
    "under_voltage",
    "UV is low enough to stop a running chip.",
    ~output_good & (dim_high | reading("uv-while-dimmed", "armed")),
)

# Reset and soft start. With no delay after a fault, its end cuts short any delay, and SS may still be full.

no_delay = reading("fault-restart-delay", "immediate")
was_in_fault = term(
    "was_in_fault",
    "Just before this instant, only an OV, CL or thermal fault held the chip off.",
    before(enabled & ~latched & ~permitted),
)
ramp_ends = term(
    "ramp_ends",
    "SS reaches the level that ends soft start.",
    rose(SS >= p.V_SSTH) | (no_delay & was_in_fault & (SS >= p.V_SSTH)),
)
running = term(
    "running",
    "Soft start has ended, and nothing has stopped the chip since.",
    since(permitted & ~under_voltage, ramp_ends),
)
uv_trips = term(
    "uv_trips",
    "UV stops the chip at this instant, as soft start ends or after that.",
    permitted & under_voltage & (ramp_ends | before(running)),
)
out_of_reset = term(
    "out_of_reset",
    "The reset that followed the last cause to stop is over.",
    held(permitted & ~uv_trips, p.T_RSTDLY) | (no_delay & since(permitted & ~uv_trips, was_in_fault)),
)
soft_start = term("soft_start", "The reset is over, and SS has yet to reach V_SSTH.", out_of_reset & ~running)

# Dimming and switching

dimmed = term("dimmed", "The chip is running and DIM is low.", running & ~dim_high)
dadj_limit = term("dadj_limit", "The level of DADJ that ends the on-time extension.", DTY - p.V_DADJOS)
llc_off = term(
    "llc_off",
    "DADJ has reached its limit since dimming began, which commands the converter off.",
    since(dimmed, DADJ >= dadj_limit),
)
control = term("control", "The oscillator's input: the lowest of SS, ICOMP and DSR.", minimum(SS, ICOMP, DSR))
may_switch = term(
    "may_switch",
    "The chip is out of reset, and the oscillator's input is at or over the cut-off.",
    out_of_reset & (control >= p.V_VCOTHLO),
)
gates_low = term("gates_low", "GD1 and GD2 are both low.", ~GD1 & ~GD2)
dark = term("dark", "Both gates and LEDSW are low.", gates_low & ~LEDSW)

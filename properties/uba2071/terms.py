"""The signals, and the datasheet's terms as they can be told from them.

The signals from PRE_CHARGING on are not pins. Some properties tie each to the pins, and the rest use them
as shorthand.
"""

from backlit.language import (
    Expr,
    Properties,
    analog,
    any_of,
    before,
    choose,
    fell,
    held,
    lately,
    logic,
    magnitude,
    minimum,
    p,
    reading,
    rose,
    since,
    within,
)

VDD, EN, IFB, VFB, PWMA, PWMD = analog("VDD EN IFB VFB PWMA PWMD")
SH_STEP, NONFAULT_SINK, COMM_SINK = analog("SH_STEP NONFAULT_SINK COMM_SINK")
CT, CIFB, CVFB, CSWP, COMM, IDD, ICLAMP = analog("CT CIFB CVFB CSWP COMM IDD ICLAMP")
GL, GH, NONFAULT, PWMD_OUT = logic("GL GH NONFAULT PWMD_OUT")
PRE_CHARGING, IGNITED, LAMPS_LIT, STOPPED = logic("PRE_CHARGING IGNITED LAMPS_LIT STOPPED")
LOOP_CLOSED, LAMPS_OFF, FAULT_TIMER = logic("LOOP_CLOSED LAMPS_OFF FAULT_TIMER")
IFB_EXCESS, COMM_EXCESS, OVE_LEVEL = analog("IFB_EXCESS COMM_EXCESS OVE_LEVEL")

properties = Properties()
always, hazard, term = properties.always, properties.hazard, properties.term


def lasted(phase: Expr, seconds: Expr) -> Expr:
    """`phase` went on until this instant, for at least `seconds`."""
    return before(phase) & ~within(rose(phase), seconds)


def latest(sample: Expr, seen: Expr, *, during: Expr) -> Expr:
    """`seen` held at the last `sample`, and `during` has held since."""
    return since(during & ~(sample & ~seen), sample & seen)


# Modes

alive = term("alive", "The chip has enough supply to drive its pins.", VDD >= p.V_ALIVE)
asked_to_stop = term("asked_to_stop", "VDD or EN is low.", (VDD < p.V_STOP) | (EN < p.V_EN_L))
oscillating = term("oscillating", "The chip is in pre-charge, or past it.", PRE_CHARGING | IGNITED)
switching = term("switching", "The chip is past pre-charge, and not in lamps-off.", IGNITED & ~LAMPS_OFF)
loop_open = term(
    "loop_open", "The chip is in lamps-off, or in a sweep to or from it.", IGNITED & ~LOOP_CLOSED
)

# Faults

current = term("current", "The rectified IFB.", magnitude(IFB))
sensed = term("sensed", "The rectified IFB, within its linear range.", minimum(current, p.V_IFB_MAX))
vfb_watched = choose(reading("fault-masks-unstated", "masked"), LOOP_CLOSED, IGNITED)
vfb_open = term(
    "vfb_open",
    "VFB, while it is not masked, has been under V_VFB_OSP within the longest cycle.",
    lately(vfb_watched, VFB < p.V_VFB_OSP, p.T_CYCLE),
)
over_voltage = term(
    "over_voltage",
    "VFB has been over V_OV within three of the longest cycles.",
    lately(IGNITED, VFB > p.V_OV, p.T_OV_HOLD),
)
hard_here = term(
    "hard_here",
    "SH stepped by more than V_HSW at GH's latest turn-on.",
    latest(rose(GH), SH_STEP > p.V_HSW, during=switching),
)
hard_in_slave = term(
    "hard_in_slave",
    "The mean current from COMM was over I_COMM_TH in GH's last whole pulse.",
    latest(fell(GH), COMM_EXCESS > 0, during=switching),
)
hard_switching = term("hard_switching", "This bridge switches hard, or a slave's.", hard_here | hard_in_slave)
ifb_open = term(
    "ifb_open",
    "With the loop closed, no peak of IFB has reached V_IFB_OSP for the longest cycle.",
    held(LOOP_CLOSED & (current < p.V_IFB_OSP), p.T_CYCLE),
)
over_current = term(
    "over_current",
    "The frequency is at its highest, and IFB has peaked over V_OCD within the longest cycle.",
    lately(switching, current > p.V_OCD, p.T_CYCLE) & (CSWP <= 0),
)
arcing = term(
    "arcing",
    "Within T_ARC_HOLD, IFB has been over V_ARC for T_SPIKE.",
    lately(IGNITED, held(IGNITED & (IFB > p.V_ARC), p.T_SPIKE), p.T_ARC_HOLD),
)
ignition_failure = term(
    "ignition_failure",
    "The lamps are not lit at the lowest frequency.",
    IGNITED & ~LAMPS_LIT & (CSWP >= p.V_CVFB_MAX),
)
disables_dimming = term(
    "disables_dimming",
    "There is a fault that disables dimming.",
    any_of(
        vfb_open,
        over_voltage,
        hard_switching,
        over_current,
        arcing,
        ignition_failure,
        ifb_open & reading("ifb-open-and-dimming", "disables"),
    ),
)
internal_fault = term(
    "internal_fault", "There is a fault other than one on NONFAULT.", disables_dimming | ifb_open
)

# Dimming

master = term("master", "CPWM has a capacitor.", p.C_CPWM > 0)
asks_for_dark = term(
    "asks_for_dark",
    "PWMD is high, as a master drives it or as a slave reads it.",
    choose(master, PWMD_OUT, since(PWMD >= p.V_PWMD_L, PWMD > p.V_PWMD_H)),
)
dimming_enabled = term(
    "dimming_enabled",
    "T_PWM_ENABLE has passed since the lamps were first seen lit.",
    held(since(IGNITED, LAMPS_LIT), p.T_PWM_ENABLE),
)
dark_wanted = term(
    "dark_wanted",
    "PWMD is high, dimming is enabled, and no fault disables it.",
    asks_for_dark & dimming_enabled & ~disables_dimming,
)
sweeping_up = term(
    "sweeping_up",
    "The lamps have been wanted on, and CSWP has not yet reached CVFB.",
    since(loop_open & (CSWP < CVFB), ~dark_wanted),
)
darkening = term("darkening", "The chip is in lamps-off, or in the sweep to it.", loop_open & ~sweeping_up)

# The fault from outside

drawn = term("drawn", "The board signals a fault on NONFAULT.", NONFAULT_SINK > p.I_NONFAULT_TRIG)
external_fault = term(
    "external_fault",
    "The board signalled a fault when the chip last read NONFAULT, which it does until the loop opens.",
    choose(
        reading("external-fault-in-lamps-off", "held"),
        latest(LOOP_CLOSED | rose(darkening), drawn, during=IGNITED),
        LOOP_CLOSED & drawn,
    ),
)

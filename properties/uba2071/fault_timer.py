"""The fault timer (§8.12), NONFAULT (§8.14.9), and the two ways into STOP."""

from backlit.language import (
    TRUE,
    about,
    before,
    choose,
    count,
    duration,
    fell,
    forced,
    held,
    implies,
    p,
    reading,
    rose,
    since,
    slope,
)

from .detectors import signalled
from .terms import (
    COMM_SINK,
    CSWP,
    CT,
    FAULT_TIMER,
    GH,
    IGNITED,
    LAMPS_LIT,
    LOOP_CLOSED,
    NONFAULT,
    OVE_LEVEL,
    SH_STEP,
    STOPPED,
    VFB,
    alive,
    always,
    asked_to_stop,
    current,
    drawn,
    external_fault,
    hard_switching,
    ifb_open,
    internal_fault,
    lasted,
    over_voltage,
    term,
    vfb_open,
)

always(
    "timer-stops-with-its-cause",
    "The timer runs only while a fault, with its hold, is there.",
    covers="fault-timer vfb-open over-voltage hard-switching comm-fault ifb-open over-current arcing "
    "ignition-failure external-fault",
    when=FAULT_TIMER,
    then=internal_fault | external_fault,
)
quiet = term(
    "quiet",
    "VFB, IFB, the step on SH and the currents from COMM and NONFAULT are not over their fault levels.",
    (VFB <= p.V_OV) & (current <= p.V_OCD) & (SH_STEP <= p.V_HSW) & (COMM_SINK <= p.I_COMM_TH) & ~drawn,
)
always(
    "no-fault-without-its-cause",
    "With no pin over its fault level since ignition, neither feedback open, "
    "and short of the lowest frequency, no fault is seen.",
    covers="fault-timer",
    when=since(IGNITED & quiet, rose(IGNITED)) & ~vfb_open & ~ifb_open & (CSWP < p.V_CVFB_MAX),
    then=~FAULT_TIMER & NONFAULT,
    witness=LAMPS_LIT & (count(current < p.V_IFB_OSP, ~LOOP_CLOSED) >= 4),
)

# The delay and the time-out

always(
    "nonfault-waits-for-the-delay",
    "With a supply, NONFAULT is low only in STOP, or when the fault timer has run for T_DELAY.",
    covers="fault-output fault-timer",
    when=alive & ~NONFAULT,
    then=STOPPED | held(FAULT_TIMER, p.T_DELAY),
    witness=~STOPPED,
)
always(
    "nonfault-follows-the-delay",
    "Once the timer has run for T_DELAY, any internal fault takes NONFAULT low.",
    covers="fault-output fault-timer",
    when=held(FAULT_TIMER, p.T_DELAY) & internal_fault,
    then=~NONFAULT,
)
always(
    "timer-runs-out",
    "The timer never runs for T_TIMEOUT, on one fault or on one after another.",
    covers="fault-timeout fault-timer fault-output",
    when=FAULT_TIMER,
    then=~held(FAULT_TIMER, p.T_TIMEOUT),
    witness=~NONFAULT,
)
for name, text, cause in (("over-voltage", "over-voltage", over_voltage), ("ifb-open", "open IFB", ifb_open)):
    always(
        f"lasting-{name}-is-signalled-and-stops",
        f"An {text} takes NONFAULT low within T_DELAY, and does not outlast T_TIMEOUT.",
        covers="fault-output fault-timeout",
        when=held(cause, p.T_DELAY),
        then=~NONFAULT & ~held(cause, p.T_TIMEOUT),
    )
always(
    "lasting-external-fault-stops",
    "Current from NONFAULT, once seen with the loop closed, does not outlast T_TIMEOUT, dimmed or not.",
    covers="fault-timeout external-fault",
    when=signalled,
    then=~held(signalled, p.T_TIMEOUT),
    applies=reading("external-fault-in-lamps-off", "held"),
)

# STOP

far_too_high = term("far_too_high", "VFB is over V_OVE, after pre-charge.", IGNITED & (VFB > p.V_OVE))
timed_out = term("timed_out", "The timer has run for T_TIMEOUT until now.", lasted(FAULT_TIMER, p.T_TIMEOUT))
tripped = term(
    "tripped",
    "VFB has been over V_OVE for T_OVE_FILTER until now, and its integrator is full.",
    lasted(far_too_high, p.T_OVE_FILTER) & before(OVE_LEVEL >= 0.9999),
)
always(
    "no-stop-without-its-cause",
    "The chip enters STOP only after the whole time-out, "
    "or an extra over-voltage that outlasts the filter and fills its integrator.",
    covers="fault-timeout fault-timer ove-filter ove-stop ove-history",
    when=rose(STOPPED),
    then=timed_out | tripped,
)
always(
    "only-a-fault-ends-normal-running",
    "From ignition on, through lit lamps to dimming, "
    "a chip with VDD and EN high runs until a fault puts it in STOP.",
    covers="fault-timeout ove-stop lamps-lit dimming-waits",
    when=fell(IGNITED) & ~asked_to_stop,
    then=STOPPED & before(FAULT_TIMER),
)
always(
    "stop-holds-until-reset",
    "STOP, with NONFAULT and GH low, lasts until EN or VDD is low.",
    covers="stop-latch fault-output",
    when=since(~asked_to_stop, STOPPED),
    then=STOPPED & ~NONFAULT & ~GH,
    witness=quiet,
)

# The extra over-voltage protection (§8.14.4)

filling = term(
    "filling",
    "The sum of the rates at which over-voltage, "
    "hard switching and extra over-voltage each fill the integrator.",
    choose(over_voltage, 1 / p.T_OVE_AFTER_OV, 0)
    + choose(hard_switching, 1 / p.T_OVE_AFTER_HSW, 0)
    + choose(VFB > p.V_OVE, 1 / p.T_OVE_ALONE, 0),
)
always(
    "faults-fill-the-integrator",
    "In over-voltage or hard switching the integrator fills to 1 V at the sum of its rates. "
    "Otherwise it is empty.",
    covers="ove-stop ove-history",
    when=TRUE,
    then=choose(
        over_voltage | hard_switching,
        choose(OVE_LEVEL < 1, about(slope(OVE_LEVEL), filling), OVE_LEVEL.equals(1)),
        OVE_LEVEL.equals(0),
    ),
    witness=hard_switching & far_too_high,
)
always(
    "full-integrator-stops-the-chip",
    "With the integrator full, the chip does not run on with VFB over V_OVE for T_OVE_FILTER.",
    covers="ove-stop ove-filter",
    when=far_too_high & (OVE_LEVEL >= 1),
    then=~held(far_too_high, p.T_OVE_FILTER),
)
always(
    "extra-over-voltage-stops-quickly",
    "After pre-charge, the chip does not run on with VFB over V_OVE for T_OVE_ALONE.",
    covers="ove-stop",
    when=far_too_high,
    then=~held(far_too_high, 1.0001 * p.T_OVE_ALONE),
)
for name, text, history, seconds in (
    ("over-voltage", "Over-voltage", over_voltage, p.T_OVE_AFTER_OV),
    ("hard-switching", "Hard switching", hard_switching, p.T_OVE_AFTER_HSW),
):
    always(
        f"extra-over-voltage-is-quicker-after-{name}",
        f"{text} fills the integrator within {seconds}. "
        "After it, the chip does not run on with VFB over V_OVE for T_OVE_FILTER.",
        covers="ove-history",
        when=history,
        then=((OVE_LEVEL >= 1) | (OVE_LEVEL * seconds >= 0.9999 * duration(history)))
        & implies(held(history, 1.0001 * seconds), ~held(far_too_high, p.T_OVE_FILTER)),
        witness=far_too_high & held(history, 1.0001 * seconds),
    )

# CT

ct_falling = term(
    "ct_falling",
    "CT has reached V_CT_TOP in this run of the timer, and is not yet back at V_CT_IDLE.",
    since(FAULT_TIMER & (CT > p.V_CT_IDLE), CT >= p.V_CT_TOP),
)
ct_rate = term(
    "ct_rate",
    "The rate that takes CT up and down once in T_DELAY.",
    2 * (p.V_CT_TOP - p.V_CT_IDLE) / p.T_DELAY,
)
always(
    "ct-rests-at-its-idle-level",
    "While the timer rests, a free CT is at V_CT_IDLE, or at 0 V without a supply.",
    covers="ct-waveform",
    when=~FAULT_TIMER & ~forced(CT),
    then=CT.equals(choose(alive, p.V_CT_IDLE, 0)),
    witness=before(FAULT_TIMER),
)
always(
    "ct-ramps-while-the-timer-runs",
    "While the timer runs, a free CT ramps from V_CT_IDLE to V_CT_TOP and back, "
    "at the rate that takes T_DELAY.",
    covers="ct-waveform",
    when=FAULT_TIMER & ~forced(CT),
    then=(CT >= p.V_CT_IDLE) & (CT <= p.V_CT_TOP) & about(slope(CT), choose(ct_falling, -ct_rate, ct_rate)),
    witness=ct_falling,
)

"""The fault timer (§8.12), NONFAULT (§8.14.9), and the two ways into STOP."""

from backlit.language import assuming, choose, forced, named, p, reading

from ..blocks import Edge, comparator
from .detectors import external_fault, extra_over_voltage, hard_switching, internal_fault, shown_on_nonfault
from .dimming import loop_closes, sampling
from .gates import alive
from .pins import CT, FAULT_TIMER, IGNITED_MODES, NONFAULT, OVE_LEVEL, VFB, chip, ignited, supervisor

fault = internal_fault | external_fault

timer = chip.machine("fault_timer", ["idle", "timing", "overdue"])
fault_time = chip.timer("fault_time")

timing = ~timer.is_in("idle")
# One fault may end at the very instant that the next is sampled, or is unmasked.
keeps_running = ignited & (fault | (timing & (sampling | loop_closes)))

timer.rule(
    "reset",
    "The timer resets when no fault is left.",
    requirement="fault-timer",
    source=("timing", "overdue"),
    dest="idle",
    when=assuming("timer-resets", ~keeps_running),
    priority=2,
)
timer.rule(
    "start",
    "A fault starts the timer.",
    requirement="fault-timer",
    source="idle",
    dest="timing",
    when=ignited & fault,
    do=[fault_time.restart()],
)
timer.rule(
    "delay-ends",
    "The fault has lasted long enough to be signalled.",
    requirement="fault-output",
    source="timing",
    dest="overdue",
    when=fault_time.reached(p.T_DELAY),
)
timer.rule(
    "stall",
    "CT is held from outside, so its ramps do not finish and the count starts again.",
    requirement="fault-timer",
    source=("timing", "overdue"),
    dest="timing",
    when=reading("ct-short-while-running", "stalls") & forced(CT) & fault_time.reached(p.T_DELAY),
    do=[fault_time.restart()],
    priority=1,
)
chip.output(FAULT_TIMER, timing)

signalled = timer.is_in("overdue") & (shown_on_nonfault | reading("nonfault-for-external", "any"))
chip.output(NONFAULT, alive & ~signalled & ~assuming("stop-state", supervisor.is_in("stop")))

supervisor.rule(
    "time-out",
    "A fault has lasted for the whole time-out.",
    requirement="fault-timeout",
    source=IGNITED_MODES,
    dest="stop",
    when=named("T_TIMEOUT has passed", timing & fault_time.reached(p.T_TIMEOUT)) & fault,
    priority=1,
)

# The extra over-voltage protection (§8.14.4)

over_voltage = ~chip.machines["over_voltage"].is_in("idle")
filling = (
    choose(over_voltage, 1 / p.T_OVE_AFTER_OV, 0)
    + choose(hard_switching, 1 / p.T_OVE_AFTER_HSW, 0)
    + choose(VFB > p.V_OVE, 1 / p.T_OVE_ALONE, 0)
)
chip.capacitor(
    OVE_LEVEL,
    1,
    current=assuming("ove-integrator", filling),
    ceiling=choose(over_voltage | hard_switching, 1, 0),
)

supervisor.rule(
    "extra-over-voltage",
    "An extra over-voltage stops the chip without waiting for the timer.",
    requirement="ove-stop",
    source=IGNITED_MODES,
    dest="stop",
    when=extra_over_voltage & assuming("ove-integrator", OVE_LEVEL >= 1),
    priority=2,
)

# What CT shows meanwhile

at_top = comparator(
    chip,
    "ct",
    ("charging", "discharging"),
    sets=Edge("CT is at the top of its ramp.", "ct-waveform", CT >= p.V_CT_TOP),
    clears=Edge("CT is back at its idle level.", "ct-waveform", CT <= p.V_CT_IDLE),
    biased=keeps_running,
    clock=True,
)
ct_slope = 2 * (p.V_CT_TOP - p.V_CT_IDLE) / p.T_DELAY
chip.capacitor(
    CT,
    1,
    current=assuming("ct-waveform", choose(at_top, -ct_slope, ct_slope)),
    floor=p.V_CT_IDLE,
    ceiling=choose(timing, p.V_CT_TOP, choose(alive, p.V_CT_IDLE, 0)),
)

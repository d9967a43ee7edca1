"""The choice between the two types of dimming, and what each does to the lamps."""

from backlit.language import before, fell, forced, held, iff, p, reading, rose, since, within

from ..ccfl import MODE
from .terms import (
    DIM,
    DIMMED,
    LFDSYNC,
    OUT1,
    OUT2,
    always,
    analog_dimming,
    chip,
    digital,
    dimming,
    hazard,
    independent,
    lamps,
    sync_high,
    term,
)

# The type of dimming

always(
    "dimming-stops-both-outputs",
    "While dimming holds the lamps off, both outputs are low.",
    covers="digital-dimming lfd-turn-on",
    when=DIMMED,
    then=chip.outputs_low,
    witness=before(OUT1 & OUT2),
)
always(
    "no-dimming-under-the-threshold",
    "The lamps are not dimmed while MODE is under V_MODE_LFD, nor in lockout or the latch.",
    covers="mode-dimming-on mode-detection-on mode-output-on",
    when=~dimming | chip.tripped,
    then=~DIMMED,
    witness=chip.armed & ~chip.tripped & before(DIMMED),
)
independent(
    "dim-is-ignored-until-enabled",
    "Two runs that differ only in DIM have the same outputs while MODE is under V_MODE_LFD.",
    covers="mode-dimming-on",
    ignored=DIM,
    outputs=[OUT1, OUT2, *(lamp.COMP for lamp in lamps)],
    during=MODE < p.V_MODE_LFD,
    trigger=OUT1 & (DIM < p.V_LFD_VALLEY),
)
always(
    "digital-dimming-follows-dim",
    "If LFDSYNC was high at MODE's latest crossing, dimming holds the lamps off exactly while DIM is low.",
    covers="select-digital select-analog select-again digital-dimming mode-dimming-on",
    when=digital & ~chip.tripped,
    then=iff(DIMMED, DIM < p.V_DIM_HIGH),
    witness=DIMMED & since(chip.powered, analog_dimming),
)
independent(
    "digital-dimming-ignores-lfdsync",
    "Two runs that differ only in LFDSYNC, once digital dimming has been chosen, have the same outputs.",
    covers="select-digital",
    ignored=LFDSYNC,
    outputs=[OUT1, OUT2, DIMMED],
    during=digital,
    trigger=~sync_high,
    applies=reading("digital-select", "sampled"),
)
always(
    "analog-dimming-stays-analog",
    "If LFDSYNC was low at MODE's latest crossing, no DIM or LFDSYNC keeps the lamps off past T_C.",
    covers="select-analog select-digital select-again lfd-charge lfd-turn-on",
    when=analog_dimming & DIMMED,
    then=~held(analog_dimming & DIMMED, p.T_C),
    witness=sync_high & since(chip.powered, digital),
)
always(
    "open-dim-is-on",
    "With DIM left open from before MODE's crossing, it is at V_DIM_OPEN and the lamps are never dimmed.",
    covers="dim-pull-up",
    when=since(dimming & ~forced(DIM), rose(dimming)),
    then=~DIMMED & DIM.equals(p.V_DIM_OPEN),
)
always(
    "open-lfdsync-selects-analog",
    "An LFDSYNC that is open as dimming is enabled is at 0 V, and so does not select digital dimming.",
    covers="lfdsync-pull-down",
    when=rose(dimming) & ~forced(LFDSYNC),
    then=~digital & LFDSYNC.equals(0),
)

# Analog dimming, as the lamps show it

free_running = term(
    "free_running", "Dimming is analog, and no pulse begins on LFDSYNC.", analog_dimming & ~rose(sync_high)
)
lamps_come_on = term(
    "lamps_come_on", "Analog dimming lets the lamps on.", fell(DIMMED) & before(analog_dimming)
)
at_minimum = term(
    "at_minimum",
    "Dimming is free-running, with DIM under the foot of the ramp.",
    free_running & (DIM <= p.V_LFD_VALLEY),
)
sync_pulse = term(
    "sync_pulse",
    "A pulse begins on LFDSYNC while analog dimming holds the lamps off.",
    rose(sync_high) & before(analog_dimming & DIMMED),
)

always(
    "lamps-stay-on-through-discharge",
    "Free-running, the lamps stay on for T_D at least, however low DIM is.",
    covers="lfd-discharge lfd-turn-on lfd-minimum-duty",
    when=since(free_running, lamps_come_on) & within(lamps_come_on, p.T_D),
    then=~DIMMED,
    witness=DIM <= p.V_LFD_VALLEY,
)
always(
    "low-dim-ends-the-pulse",
    "Free-running with DIM under the foot of the ramp, the lamps stay on for T_D at most.",
    covers="lfd-minimum-duty lfd-discharge",
    when=held(at_minimum, p.T_D),
    then=within(DIMMED, p.T_D),
)
always(
    "low-dim-keeps-lamps-off-through-charge",
    "Free-running with DIM under the foot of the ramp, the lamps stay off for the whole of T_C.",
    covers="lfd-minimum-duty lfd-charge lfd-period",
    when=since(at_minimum, rose(DIMMED) & before(at_minimum)) & within(rose(DIMMED), p.T_C),
    then=DIMMED,
)
always(
    "high-dim-gives-full-duty",
    "In analog dimming with DIM over the top of the ramp, as it is above 3.1 V, the lamps come on within T_C "
    "and stay on.",
    covers="lfd-full-duty",
    when=held(analog_dimming & (DIM >= p.V_LFD_PEAK), p.T_C),
    then=~DIMMED,
)
always(
    "sync-pulse-turns-lamps-on",
    "A pulse on LFDSYNC while analog dimming holds the lamps off turns them on at once.",
    covers="lfd-sync lfd-turn-on",
    when=analog_dimming & sync_pulse,
    then=~DIMMED,
)
always(
    "fast-sync-takes-over",
    "For T_C after a pulse on LFDSYNC has turned the lamps on, only another pulse does so again.",
    covers="lfd-sync",
    when=lamps_come_on & since(analog_dimming, sync_pulse) & within(sync_pulse, p.T_C),
    then=rose(sync_high),
    witness=before(within(sync_pulse, p.T_C)),
)

# Hazards

hazard(
    "dim-low-keeps-lamps-off",
    "With DIM low the lamps still run at full power at start-up, until MODE enables dimming.",
    covers="digital-dimming mode-dimming-on",
    when=chip.since_power_up(sync_high & (DIM < p.V_DIM_HIGH) & ~forced(MODE)),
    then=chip.outputs_low,
)
hazard(
    "three-volts-gives-full-duty",
    "DIM just above 3 V can still dim the lamps: the table promises full duty only above 3.1 V.",
    covers="lfd-full-duty",
    when=since(dimming & (DIM > 3), rose(dimming)),
    then=~DIMMED,
)

"""Low-frequency dimming. The RC ramp is exponential, so each stretch of it is timed by its equation."""

from backlit.language import Expr, assign, assuming, choose, clamp, exp, ln, p

from ..blocks import Edge, comparator
from .pins import CT, DIM, DIMMED, DISCHARGING, chip
from .supervisor import lfdsync_high, supervisor

chip.output(DIM, p.V_DIM_OPEN)

lfdsync_was_high = comparator(
    chip,
    "lfdsync",
    ("low", "high"),
    sets=Edge("LFDSYNC is high.", "lfd-sync", lfdsync_high),
    clears=Edge("LFDSYNC is low.", "lfd-sync", ~lfdsync_high),
)

CHARGING = ("charging_lit", "charging_dark")
lfd = chip.machine("lfd", ["idle", *CHARGING, "discharging"])
ramp = chip.timer("lfd.ramp")
discharge_time = chip.register("lfd.discharge_time")
dim_level, time_to_dim = chip.register("lfd.dim_level"), chip.register("lfd.time_to_dim")

analog = supervisor.is_in("analog_dimming")
tau_charge, tau_discharge = p.R_C * p.C_LFD, p.R_D * p.C_LFD * p.K_LFD_DISCHARGE
headroom = p.V_LFD_SOURCE - p.V_LFD_VALLEY
discharged_to = p.V_LFD_VALLEY * exp((discharge_time - ramp.elapsed) / tau_discharge)

time_up_to_dim = tau_charge * ln(headroom / (p.V_LFD_SOURCE - clamp(DIM, p.V_LFD_VALLEY, p.V_LFD_PEAK)))
aim_at_dim = [assign(dim_level, DIM), assign(time_to_dim, time_up_to_dim)]


def level_after(charge: Expr) -> Expr:
    return p.V_LFD_SOURCE - headroom * exp(-charge / tau_charge)


def discharge_time_after(charge: Expr) -> Expr:
    return clamp(tau_discharge * ln(level_after(charge) / p.V_LFD_VALLEY), p.T_D_MIN, p.T_D)


lfd.rule(
    "stop",
    "The oscillator rests outside analog dimming.",
    requirement="mode-dimming-on",
    source=(*CHARGING, "discharging"),
    dest="idle",
    when=~analog,
    priority=4,
)
lfd.rule(
    "start",
    "Analog dimming begins with a charge.",
    requirement="select-analog",
    source="idle",
    dest="charging_lit",
    when=assuming("dimming-starts-charging", analog),
    do=[ramp.restart(), *aim_at_dim],
)
lfd.rule(
    "peak",
    "At the top of the ramp a discharge begins, and the lamps turn on.",
    requirement="lfd-turn-on",
    source=CHARGING,
    dest="discharging",
    when=ramp.reached(p.T_C),
    do=[ramp.restart(), assign(discharge_time, p.T_D)],
    priority=3,
)
lfd.rule(
    "sync",
    "A pulse on LFDSYNC begins the discharge early, from a lower voltage.",
    requirement="lfd-sync",
    source=CHARGING,
    dest="discharging",
    when=assuming("sync-edge-while-charging", lfdsync_high & ~lfdsync_was_high),
    do=[ramp.restart(), assign(discharge_time, discharge_time_after(ramp.elapsed))],
    priority=2,
)
lfd.rule(
    "valley",
    "At the foot of the ramp a charge begins.",
    requirement="lfd-discharge",
    source="discharging",
    dest="charging_lit",
    when=ramp.reached(discharge_time),
    do=[ramp.restart(), *aim_at_dim],
)
lfd.rule(
    "dim-moves",
    "A new level on DIM moves the moment at which the ramp will pass it.",
    requirement="lfd-turn-off",
    source="charging_lit",
    dest="charging_lit",
    when=~DIM.equals(dim_level),
    do=aim_at_dim,
    priority=1,
)
lfd.rule(
    "ramp-passes-dim",
    "The lamps turn off as the ramp passes DIM, or at once if DIM is under its foot.",
    requirement="lfd-turn-off",
    source="charging_lit",
    dest="charging_dark",
    when=(DIM < p.V_LFD_PEAK) & ((DIM <= p.V_LFD_VALLEY) | ramp.reached(time_to_dim)),
)

dark = lfd.is_in("charging_dark") | (supervisor.is_in("digital_dimming") & (DIM < p.V_DIM_HIGH))
chip.output(DIMMED, assuming("dimming-gates-outputs", dark))
chip.output(DISCHARGING, lfd.is_in("discharging"))
charged_to = level_after(ramp.elapsed)
chip.output(CT, choose(lfd.is_in(*CHARGING), charged_to, choose(lfd.is_in("discharging"), discharged_to, 0)))

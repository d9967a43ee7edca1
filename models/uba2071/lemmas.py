"""How the states relate to the pins and to time. The prover uses a lemma only after it has proved it."""

from backlit.language import choose, duration, implies, minimum, p, rose, since, slowest

from .detectors import (
    above_lamp_on,
    hard_in_slave,
    hard_switching,
    lamps_lit,
    mean,
    over_voltage,
    rectified,
    switching,
)
from .dimming import generator, lamps_on_time, master, period
from .fault_timer import fault_time, timing
from .gates import last_edge, on_time, pre_charging
from .pins import (
    COMM_EXCESS,
    COMM_SINK,
    CSWP,
    EN,
    GH,
    GL,
    OVE_LEVEL,
    PWMD_OUT,
    VFB,
    chip,
    gates,
    ignited,
    supervisor,
    sweep,
)
from .supervisor import lit_timer

# The gates

chip.lemma("gl-follows-its-state", GL.equals(gates.is_in("parked", "gl_on")))
chip.lemma("gh-follows-its-state", GH.equals(gates.is_in("gh_on")))
chip.lemma("gh-pulse-is-timed", implies(GH, last_edge.elapsed.equals(duration(GH))))
chip.lemma("only-pre-charge-pauses", implies(gates.is_in("pause"), pre_charging))

in_range = (on_time >= p.T_HALF_MIN - p.T_NO) & (on_time <= p.T_HALF_MAX - p.T_NO)
chip.lemma(
    "pulse-is-bounded",
    implies(gates.is_in("gl_on", "gh_on"), choose(pre_charging, on_time.equals(p.T_PRE_ON), in_range)),
)
since_gl = choose(gates.is_in("gh_next"), 0, choose(gates.is_in("gh_on"), p.T_NO, p.T_HALF_MAX))
chip.lemma("gl-waits-one-pulse", duration(switching & ~GL) <= since_gl + last_edge.elapsed)

into_pre_charge = sum(
    choose(gates.is_in(state), earlier, 0)
    for state, earlier in (
        ("gl_on", p.T_NO),
        ("gh_next", p.T_NO + p.T_PRE_ON),
        ("gh_on", 2 * p.T_NO + p.T_PRE_ON),
        ("pause", 2 * (p.T_NO + p.T_PRE_ON)),
    )
)
chip.lemma(
    "pre-charge-cycle-is-the-last",
    duration(pre_charging & (EN > p.V_EN_H2)) <= into_pre_charge + last_edge.elapsed,
)

# Dimming

chip.lemma(
    "only-a-master-generates", implies(~generator.is_in("idle"), master & (lamps_on_time >= p.T_PWM_MIN))
)
chip.lemma(
    "lamps-off-ends-the-period", implies(PWMD_OUT, duration(PWMD_OUT).equals(period.elapsed - lamps_on_time))
)
chip.lemma(
    "only-running-dims", implies(sweep.is_in("falling", "dark", "rising"), supervisor.is_in("running"))
)
chip.lemma("dark-is-at-the-top-frequency", implies(sweep.is_in("dark"), CSWP <= 0))
rising = sweep.is_in("rising")
chip.lemma(
    "cswp-rises", implies(rising, CSWP >= slowest(p.I_CSWP_CH / (p.C_CSWP / p.K_IREF)) * duration(rising))
)

current_seen = since(ignited, rectified > p.V_LAMP_ON)
chip.lemma(
    "lit-needs-a-current", implies(~current_seen, ~lamps_lit & ~(mean.is_in("averaging") & above_lamp_on))
)
chip.lemma(
    "settling-follows-the-current",
    implies(supervisor.is_in("lit", "running"), current_seen & (duration(current_seen) >= lit_timer.elapsed)),
)
chip.lemma("running-has-settled", implies(supervisor.is_in("running"), lit_timer.reached(p.T_PWM_ENABLE)))

# Faults

comm_quiet = since(ignited & (COMM_SINK <= p.I_COMM_TH), rose(ignited))
chip.lemma("quiet-comm-is-no-fault", implies(comm_quiet, (COMM_EXCESS <= 0) & ~hard_in_slave))
comm_drawn = since(switching & (COMM_SINK >= p.I_COMM_TH + 1e-6), GL)
chip.lemma("comm-current-adds-up", implies(comm_drawn & GH, COMM_EXCESS >= minimum(last_edge.elapsed, 1)))
chip.lemma("timer-is-not-early", implies(timing, fault_time.elapsed <= duration(~rose(timing))))
for name, cause, time in (
    ("over-voltage", over_voltage, p.T_OVE_AFTER_OV),
    ("hard-switching", hard_switching, p.T_OVE_AFTER_HSW),
    ("extra-over-voltage", ignited & (VFB > p.V_OVE), p.T_OVE_ALONE),
):
    chip.lemma(f"{name}-fills-the-integrator", OVE_LEVEL >= minimum(slowest(1 / time) * duration(cause), 1))

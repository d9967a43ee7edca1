"""How the states relate to the pins and to time. The prover uses a lemma only after it has proved it."""

from backlit.language import (
    TRUE,
    any_of,
    before,
    choose,
    duration,
    fell,
    held,
    implies,
    lately,
    minimum,
    p,
    reading,
    rose,
    since,
    value_at,
)

from .detectors import (
    above_lamp_on,
    cycle_began_at,
    drawn,
    hard_here,
    hard_in_slave,
    ignition_failure,
    lamps_lit,
    mean,
    rectified,
    switching,
    vfb_is_watched,
    was_drawn,
)
from .dimming import generator, lamps_on_time, master, period, pwmd_high
from .dimming import on_time as asked_on_time
from .fault_timer import fault_time, timing
from .gates import alive, half_period, last_edge, on_time, pre_charging
from .pins import (
    COMM_EXCESS,
    COMM_SINK,
    CSWP,
    CVFB,
    EN,
    GH,
    GL,
    IFB,
    IFB_EXCESS,
    OVE_LEVEL,
    PWMA,
    PWMD,
    PWMD_OUT,
    SH_STEP,
    VFB,
    chip,
    closed,
    dark,
    gates,
    ignited,
    oscillating,
    supervisor,
    sweep,
)
from .supervisor import lit_timer

# The gates

chip.lemma("gl-follows-its-state", GL.equals(gates.is_in("parked", "gl_on")))
chip.lemma("gh-follows-its-state", GH.equals(gates.is_in("gh_on")))
pulse = oscillating & (GL | GH)
timed = last_edge.elapsed.equals(duration(pulse)) & last_edge.elapsed.equals(duration(~rose(pulse)))
chip.lemma("pulse-is-timed", implies(pulse, timed))
changeover = GL | GH | rose(dark) | fell(oscillating) | fell(alive)
chip.lemma(
    "dead-time-is-timed",
    implies(
        gates.is_in("gh_next", "gl_next"),
        since(TRUE, changeover) & (duration(~changeover) <= last_edge.elapsed),
    ),
)
pause = gates.is_in("pause")
chip.lemma("only-pre-charge-pauses", implies(pause, pre_charging & last_edge.elapsed.equals(duration(~GH))))
chip.lemma("pause-follows-gh", pause.equals(lately(pre_charging, GH, p.T_PRE_GAP) & ~GH))

in_range = (on_time >= p.T_HALF_MIN - p.T_NO) & (on_time <= p.T_HALF_MAX - p.T_NO)
chip.lemma(
    "pulse-is-bounded",
    implies(gates.is_in("gl_on", "gh_on"), choose(pre_charging, on_time.equals(p.T_PRE_ON), in_range)),
)
chip.lemma(
    "pulse-follows-the-law", implies(pulse & ignited, on_time.equals(value_at(half_period, pulse) - p.T_NO))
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

chip.lemma("least-duty-is-not-full", p.T_PWM_MIN < p.T_PWM)
chip.lemma(
    "only-a-master-generates", implies(~generator.is_in("idle"), master & (lamps_on_time >= p.T_PWM_MIN))
)
chip.lemma(
    "lamps-off-ends-the-period", implies(PWMD_OUT, duration(PWMD_OUT).equals(period.elapsed - lamps_on_time))
)
pwmd_low = master & oscillating & ~PWMD_OUT
asked_for = value_at(asked_on_time, pwmd_low)
chip.lemma(
    "dimmed-period-is-timed",
    implies(
        master & oscillating & (asked_for < p.T_PWM),
        lamps_on_time.equals(asked_for) & period.elapsed.equals(duration(~rose(pwmd_low))),
    ),
)
deepest = duration(pwmd_low & (PWMA <= p.V_PWMA_MIN))
chip.lemma(
    "next-period-reads-pwma",
    implies(
        deepest > period.elapsed,
        (lamps_on_time <= p.T_PWM_MIN) & (deepest <= p.T_PWM + period.elapsed),
    ),
)
read_high = since(PWMD >= p.V_PWMD_L, PWMD > p.V_PWMD_H)
chip.lemma("slave-reads-pwmd", pwmd_high.equals(read_high))
chip.lemma(
    "only-running-dims", implies(sweep.is_in("falling", "dark", "rising"), supervisor.is_in("running"))
)
chip.lemma("dark-is-at-the-top-frequency", implies(sweep.is_in("dark"), CSWP <= 0))

averaging = since(closed, fell(GH) & before(closed))
chip.lemma(
    "mean-takes-whole-cycles",
    mean.is_in("averaging").equals(averaging)
    & implies(GH, since(closed, rose(GH) & averaging).equals(averaging)),
)
last_seen = value_at(IFB_EXCESS, fell(GH))
chip.lemma(
    "mean-begins-as-gh-falls",
    implies(
        mean.is_in("averaging"),
        cycle_began_at.equals(last_seen) & implies(GH, cycle_began_at.equals(value_at(last_seen, GH))),
    ),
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
was_lit = since(ignited, lamps_lit)
chip.lemma(
    "settling-is-timed",
    supervisor.is_in("lit", "running").equals(was_lit)
    & implies(was_lit, lit_timer.elapsed.equals(duration(was_lit))),
)

# Faults

stepped, signalled = (
    since(switching & ~(sample & ~seen), sample & seen)
    for sample, seen in ((rose(GH), SH_STEP > p.V_HSW), (fell(GH), COMM_EXCESS > 0))
)
chip.lemma("hard-switching-is-sampled", hard_here.equals(stepped))
chip.lemma("comm-is-sampled", hard_in_slave.equals(signalled))
comm_quiet = since(ignited & (COMM_SINK <= p.I_COMM_TH), rose(ignited))
chip.lemma("quiet-comm-is-no-fault", implies(comm_quiet, (COMM_EXCESS <= 0) & ~hard_in_slave))
slave_draws = switching & (COMM_SINK >= p.I_COMM_TH + 1e-6)
comm_drawn = since(slave_draws, GL)
chip.lemma("comm-current-adds-up", implies(comm_drawn & GH, COMM_EXCESS >= minimum(last_edge.elapsed, 1)))
chip.lemma(
    "whole-pulse-of-current-is-seen",
    implies(since(slave_draws, fell(GH) & comm_drawn), hard_in_slave & comm_drawn),
)
chip.lemma("timer-is-not-early", implies(timing, fault_time.elapsed <= duration(~rose(timing))))
chip.lemma(
    "timer-is-not-late",
    implies(timing & reading("ct-short-while-running", "runs-on"), fault_time.elapsed >= duration(timing)),
)
too_high = lately(ignited, VFB > p.V_OV, p.T_OV_HOLD)
for name, cause, time in (
    ("over-voltage", too_high, p.T_OVE_AFTER_OV),
    ("hard-switching", stepped | signalled, p.T_OVE_AFTER_HSW),
    ("extra-over-voltage", ignited & (VFB > p.V_OVE), p.T_OVE_ALONE),
):
    on_its_way = (OVE_LEVEL * time >= 0.99999 * duration(cause)) & (duration(cause) <= 1.00005 * time)
    chip.lemma(f"{name}-fills-the-integrator", (OVE_LEVEL >= 1) | on_its_way)

# The sweeps, as the past of the pins tells them apart

ifb_low = held(closed & (rectified < p.V_IFB_OSP), p.T_CYCLE)
stops_dimming = any_of(
    lately(vfb_is_watched, VFB < p.V_VFB_OSP, p.T_CYCLE),
    too_high,
    stepped | signalled,
    lately(switching, rectified > p.V_OCD, p.T_CYCLE) & (CSWP <= 0),
    lately(ignited, held(ignited & (IFB > p.V_ARC), p.T_SPIKE), p.T_ARC_HOLD),
    ignition_failure,
    ifb_low & reading("ifb-open-and-dimming", "disables"),
)
asks_for_dark = choose(master, PWMD_OUT, read_high)
wants_dark = asks_for_dark & held(was_lit, p.T_PWM_ENABLE) & ~stops_dimming
loop_open, rising = ignited & ~closed, sweep.is_in("rising")
sweeping_up = since(loop_open & (CSWP < CVFB), ~wants_dark)
darkening = loop_open & ~sweeping_up
chip.lemma("sweep-up-follows-a-request", rising.equals(sweeping_up))

charged_for = CSWP * p.C_CSWP / (p.I_CSWP_CH * p.K_IREF)
chip.lemma(
    "cswp-rises",
    implies(
        rising,
        (charged_for >= 0.99999 * duration(rising) - 1e-12)
        & (duration(rising) <= 1.00005 * p.T_SWEEP_UP)
        & (duration(ignited & ~asks_for_dark) <= duration(rising)),
    ),
)
relighting = since(loop_open & (CSWP < CVFB), fell(dark))
chip.lemma(
    "cswp-rises-no-faster",
    implies(relighting, rising)
    & implies(
        relighting | (ignited & fell(relighting)),
        charged_for <= 1.00001 * duration(~rose(relighting)) + 1e-10,
    ),
)
discharged_for, into_sweep = (CVFB - CSWP) * p.C_CSWP / (p.I_CSWP_DCH * p.K_IREF), duration(~rose(darkening))
chip.lemma(
    "cswp-falls",
    implies(
        ignited & (darkening | fell(darkening)) & (CSWP > 0),
        (discharged_for >= 0.99999 * into_sweep - 1e-9) & (discharged_for <= 1.00001 * into_sweep + 1e-9),
    ),
)
read = closed | rose(darkening)
chip.lemma(
    "external-fault-is-kept",
    implies(
        reading("external-fault-in-lamps-off", "held"),
        was_drawn.equals(since(ignited & ~(read & ~drawn), read & drawn))
        & implies(since(ignited & drawn, closed), was_drawn),
    ),
)

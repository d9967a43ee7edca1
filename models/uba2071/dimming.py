"""PWM dimming (§8.11): the master's generator, the slave's input, and the sweeps that they start."""

from backlit.language import assign, assuming, choose, clamp, p

from ..blocks import Edge, comparator
from .detectors import stops_dimming
from .gates import gh_turns_off, gh_turns_on
from .pins import CSWP, CVFB, PWMA, PWMD, PWMD_OUT, chip, ignited, oscillating, supervisor, sweep

master = p.C_CPWM > 0

generator = chip.machine("generator", ["idle", "lamps_on", "lamps_off"])
period = chip.timer("generator.period")
lamps_on_time = chip.register("generator.on_time")

duty = p.D_PWM_MIN + (1 - p.D_PWM_MIN) * (PWMA - p.V_PWMA_MIN) / (p.V_PWMA_MAX - p.V_PWMA_MIN)
on_time = choose(
    PWMA >= p.V_PWMA_MAX,
    p.T_PWM,
    choose(PWMA <= p.V_PWMA_MIN, p.T_PWM_MIN, clamp(duty * p.T_PWM, p.T_PWM_MIN, p.T_PWM)),
)

generator.rule(
    "stop",
    "The generator stops with the oscillator.",
    requirement="master-mode",
    source=("lamps_on", "lamps_off"),
    dest="idle",
    when=assuming("pwm-generator", ~oscillating),
    priority=2,
)
generator.rule(
    "period",
    "Each period begins with PWMD low, for lamps on.",
    requirement="master-mode",
    source=("idle", "lamps_on", "lamps_off"),
    dest="lamps_on",
    when=master & oscillating & (generator.is_in("idle") | period.reached(p.T_PWM)),
    do=[period.restart(), assign(lamps_on_time, assuming("pwm-generator", on_time))],
    priority=1,
)
generator.rule(
    "lamps-off",
    "PWMD goes high after the share of the period that PWMA sets.",
    requirement="master-duty",
    source="lamps_on",
    dest="lamps_off",
    when=master & period.reached(lamps_on_time),
)
chip.output(PWMD_OUT, generator.is_in("lamps_off"))

pwmd_high = comparator(
    chip,
    "pwmd",
    ("low", "high"),
    sets=Edge("PWMD is high.", "slave-mode", PWMD > p.V_PWMD_H),
    clears=Edge("PWMD is low.", "slave-mode", PWMD < p.V_PWMD_L),
)

# What PWMD is about to be, so that the sweep need not wait a round for those two machines.
generated_high = ~generator.is_in("idle") & period.reached(lamps_on_time) & ~period.reached(p.T_PWM)
received_high = (PWMD > p.V_PWMD_H) | (pwmd_high & (PWMD >= p.V_PWMD_L))
may_dim = supervisor.is_in("running") & ~assuming("fault-forces-lamps-on", stops_dimming)
wants_dark = may_dim & choose(master, generated_high, received_high)
# A sample that is taken at this very instant may yet show a fault.
sampling = gh_turns_on | gh_turns_off
loop_closes = sweep.is_in("rising") & (CSWP >= CVFB)

sweep.rule(
    "reset",
    "The loops are off outside ignition and normal running.",
    requirement="enable-low",
    source=("closed", "falling", "dark", "rising"),
    dest="idle",
    when=~ignited,
    priority=2,
)
sweep.rule(
    "ignite",
    "Ignition starts with both loops on.",
    requirement="ignition-sweep",
    source="idle",
    dest="closed",
    when=ignited,
)
sweep.rule(
    "sweep-down",
    "For lamps-off the loop opens, and CSWP sweeps down.",
    requirement="sweep-down",
    source="closed",
    dest="falling",
    when=wants_dark & ~sampling,
)
sweep.rule(
    "lamps-off",
    "At the highest frequency the gates stop.",
    requirement="lamps-off",
    source="falling",
    dest="dark",
    when=wants_dark & ~sampling & (CSWP <= 0),
)
sweep.rule(
    "sweep-up",
    "For lamps-on the gates restart, and CSWP sweeps up.",
    requirement="sweep-up",
    source=("falling", "dark"),
    dest="rising",
    when=assuming("dimming-edges", ~wants_dark),
)
sweep.rule(
    "close-loop",
    "The loop closes when CSWP reaches CVFB. Only then can the next sweep down begin.",
    requirement="sweep-up-finishes",
    source="rising",
    dest="closed",
    when=CSWP >= CVFB,
)

"""Start-up (§8.3.2) and faults (§8.3.4): the chip's modes, and the pins that follow from them."""

from backlit.language import assuming, choose, p, reading

from .comparators import (
    blon_high,
    dim_high,
    output_good,
    over_current,
    over_voltage,
    severe_current,
    supply_good,
    too_hot,
)
from .pins import ICC, LEDSW, SS, VREF, VREF_LEVEL, chip

STARTING_OR_RUNNING = ("reset_delay", "soft_start", "running")
ENABLED = ("fault", *STARTING_OR_RUNNING)

supervisor = chip.machine("supervisor", ["off", "disabled", *ENABLED, "latched"], modes=True)
reset_timer = chip.timer("reset_timer")

fault = over_voltage | over_current | too_hot

# Ways down, the strongest first.

supervisor.rule(
    "lock-out",
    "Losing the supply turns everything off.",
    requirement="uvlo-turn-off",
    source=("disabled", *ENABLED),
    dest="off",
    when=~supply_good,
    priority=4,
)
supervisor.rule(
    "latch",
    "A severe over-current latches the converter off.",
    requirement="current-limit-latch",
    source=("disabled", *ENABLED),
    dest="latched",
    when=severe_current & (blon_high | reading("latch-without-blon", "armed")),
    priority=3,
)
supervisor.rule(
    "disable",
    "BLON low stops the converter.",
    requirement="blon-enable",
    source=ENABLED,
    dest="disabled",
    when=~blon_high,
    priority=2,
)
supervisor.rule(
    "fault",
    "A fault resets the converter for as long as it lasts.",
    requirement="fault-stops-gates",
    source=STARTING_OR_RUNNING,
    dest="fault",
    when=fault,
    priority=1,
)
supervisor.rule(
    "under-voltage",
    "An under-voltage after soft start begins another try.",
    requirement="under-voltage-restart",
    source="running",
    dest="reset_delay",
    when=~output_good & (dim_high | reading("uv-while-dimmed", "armed")),
    do=[reset_timer.restart()],
)

# Ways up.

supervisor.rule(
    "power-up",
    "The supply is good, and the chip waits for BLON.",
    requirement="uvlo-turn-on",
    source="off",
    dest="disabled",
    when=supply_good,
)
supervisor.rule(
    "enable",
    "Enabling the chip starts the reset delay.",
    requirement="blon-enable",
    source="disabled",
    dest="reset_delay",
    when=VREF,
    do=[reset_timer.restart()],
)
supervisor.rule(
    "fault-cleared",
    "The reset delay starts when the fault clears.",
    requirement="fault-restart",
    source="fault",
    dest="reset_delay",
    when=~fault & reading("fault-restart-delay", "waits"),
    do=[reset_timer.restart()],
)
supervisor.rule(
    "fault-cleared-at-once",
    "Soft start begins when the fault clears.",
    requirement="fault-restart",
    source="fault",
    dest="soft_start",
    when=~fault & reading("fault-restart-delay", "immediate"),
)
supervisor.rule(
    "soft-start",
    "Soft start begins after the reset delay.",
    requirement="reset-delay",
    source="reset_delay",
    dest="soft_start",
    when=assuming("fault-priority", reset_timer.reached(p.T_RSTDLY)),
)
supervisor.rule(
    "soft-start-end",
    "Soft start ends, and DIM and UV take effect.",
    requirement="soft-start-end",
    source="soft_start",
    dest="running",
    when=SS >= p.V_SSTH,
)
supervisor.rule(
    "unlatch",
    "Losing the supply clears the latch.",
    requirement="latch-clear",
    source="latched",
    dest="off",
    when=~supply_good,
    priority=1,
)
supervisor.rule(
    "unlatch-by-blon",
    "BLON low clears the latch.",
    requirement="latch-clear",
    source="latched",
    dest="disabled",
    when=~blon_high & reading("latch-without-blon", "clears"),
)

running = supervisor.is_in("running")
out_of_reset = supervisor.is_in("soft_start", "running")
dimmed = running & ~dim_high

chip.output(VREF, supply_good & blon_high)
chip.output(VREF_LEVEL, choose(VREF, p.V_VREF, 0))
chip.output(LEDSW, out_of_reset & ~dimmed)
chip.capacitor(
    SS,
    p.C_SS,
    current=choose(out_of_reset, p.I_SS, assuming("linear-discharge", -p.I_SSDC)),
    ceiling=assuming("ramp-ceiling", p.V_VREF),
)

idle_current = choose(supervisor.is_in("off"), p.I_OFF, p.I_DISABLE)
biased_current = choose(supervisor.is_in("latched"), p.I_LATCHOFF, assuming("supply-current", p.I_ON))
chip.output(ICC, choose(supervisor.is_in("off", "disabled"), idle_current, biased_current))

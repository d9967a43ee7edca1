"""The supply (§8.1, §8.2), EN (§8.3) and the way up to normal running. `fault_timer` adds STOP."""

from backlit.language import applied, assuming, choose, forced, maximum, p, reading

from .detectors import lamps_lit
from .gates import alive, enable_low, pause_ends, supply_low
from .pins import CT, EN, GL, ICLAMP, IDD, OSCILLATING, VDD, chip, dark, oscillating, supervisor

chip.output(EN, 0)
lit_timer = chip.timer("lit_timer")

may_stop = GL | (dark & reading("stop-in-lamps-off", "at-once"))
ct_shorted = forced(CT) & (applied(CT) < p.V_CT_SHORT)

supervisor.rule(
    "lock-out",
    "VDD is too low, and GL is high or can no longer be driven.",
    requirement="lockout",
    source=("standby", *OSCILLATING, "stop"),
    dest="off",
    when=(supply_low & may_stop) | assuming("stops-are-not-remembered", ~alive),
    priority=4,
)
supervisor.rule(
    "disable",
    "EN is low and GL is high, which resets the chip.",
    requirement="enable-low",
    source=(*OSCILLATING, "stop"),
    dest="standby",
    when=enable_low & may_stop,
    priority=3,
)
supervisor.rule(
    "skip-pre-charge",
    "EN has stayed high through the lockout, and the ignition sweep begins at once.",
    requirement="enable-pre-charge",
    source="off",
    dest="ignition",
    when=reading("pre-charge-may-be-skipped", "skipped")
    & GL
    & (VDD > p.V_STARTUP)
    & (EN > p.V_EN_H2)
    & ~ct_shorted,
    priority=1,
)
supervisor.rule(
    "start-up",
    "VDD is high enough to start.",
    requirement="start-up",
    source="off",
    dest="standby",
    when=VDD > p.V_STARTUP,
)
supervisor.rule(
    "pre-charge",
    "EN starts the charging of the DC-blocking capacitor, unless CT is shorted.",
    requirement="enable-pre-charge",
    source="standby",
    dest="pre_charge",
    when=(EN > p.V_EN_H1) & ~ct_shorted,
)
supervisor.rule(
    "ignite",
    "A pre-charge cycle ends with EN at its upper level, and the ignition sweep begins.",
    requirement="enable-ignition",
    source="pre_charge",
    dest="ignition",
    when=(EN > p.V_EN_H2) & assuming("always-pre-charges", pause_ends),
)
supervisor.rule(
    "lamps-lit",
    "The lamps are lit.",
    requirement="lamps-lit",
    source="ignition",
    dest="lit",
    when=assuming("lit-is-latched", lamps_lit),
    do=[lit_timer.restart()],
)
supervisor.rule(
    "enable-dimming",
    "The lamps have settled, and dimming is enabled.",
    requirement="dimming-waits",
    source="lit",
    dest="running",
    when=lit_timer.reached(p.T_PWM_ENABLE),
)

chip.output(IDD, choose(oscillating, choose(dark, p.I_VDD_DARK, p.I_VDD), choose(alive, p.I_STARTUP, 0)))
# GM_CLAMP is zero on the UBA2071A.
chip.output(ICLAMP, choose(oscillating, 0, maximum(p.GM_CLAMP * (VDD - p.V_CLAMP), 0)))

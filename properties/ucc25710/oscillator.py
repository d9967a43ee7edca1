"""The order of the gates (§6), and their frequency (§9.2.2.5, §9.2.2.6)."""

from backlit.language import (
    Expr,
    about,
    choose,
    clamp,
    count,
    fell,
    fitted,
    held,
    implies,
    maximum,
    p,
    rose,
    since,
    value_at,
    width,
    within,
)

from .modes import control, gates_low, llc_off, may_switch, out_of_reset, running
from .pins import DSR, GD1, GD2, ICOMP, always, term

# Order

always(
    "gates-never-overlap",
    "GD1 and GD2 are never high together.",
    covers="gates-alternate",
    when=GD1 | GD2,
    then=~(GD1 & GD2),
)
always(
    "dead-time-kept",
    "A gate is high only when the other has been low for the dead time.",
    covers="dead-time gates-alternate",
    when=GD1 | GD2,
    then=implies(GD1, ~within(GD2, p.T_DT)) & implies(GD2, ~within(GD1, p.T_DT)),
    witness=GD1,
)
always(
    "gates-keep-switching",
    "While the converter may switch, the gates are never both low for longer than the dead time.",
    covers="dead-time gates-alternate gd2-first icomp-cut-off dsr-cut-off",
    when=held(may_switch, p.T_DT),
    then=within(GD1 | GD2, p.T_DT),
)
always(
    "gates-take-turns",
    "No gate fires twice running, unless the converter stopped in between.",
    covers="gates-alternate",
    when=GD1 | GD2,
    then=(count(GD1, GD2) <= 1) & (count(GD2, GD1 | ~may_switch) <= 1),
)
always(
    "gd2-fires-first-after-reset",
    "After every start and fault, GD2 fires before GD1 does.",
    covers="gd2-first",
    when=GD1,
    then=since(out_of_reset, GD2),
)
always(
    "gd2-fires-first",
    "After every start, fault and dimming pause, GD2 fires before GD1 does.",
    covers="gd2-first",
    when=GD1,
    then=since(may_switch, GD2),
)
always(
    "low-icomp-stops-gates",
    "The gates are low while ICOMP is under the cut-off.",
    covers="icomp-cut-off",
    when=ICOMP < p.V_VCOTHLO,
    then=gates_low,
    witness=running,
)
always(
    "low-dsr-stops-gates",
    "The gates are low while DSR is under the cut-off.",
    covers="dsr-cut-off",
    when=DSR < p.V_VCOTHLO,
    then=gates_low,
    witness=llc_off,
)

# Frequency

equation_9 = term(
    "equation_9",
    "The frequency that the control voltage asks for.",
    p.F_SW_MIN + p.VCO_GAIN * maximum(p.V_VCOMAX - control, 0),
)
half_period = term(
    "half_period",
    "Half a cycle of that, between the highest frequency and the lowest, which holds from V_VCOMAX up.",
    choose(control >= p.V_VCOMAX, p.T_HALF_MAX, clamp(0.5 / equation_9, p.T_HALF_MIN, p.T_HALF_MAX)),
)
LOST = {
    GD1: term("gd1_gap", "The part of its half cycle for which GD1 is low.", p.T_DT - p.T_MATCH / 2),
    GD2: term("gd2_gap", "The part of its half cycle for which GD2 is low.", p.T_DT + p.T_MATCH / 2),
}
pulse_ends = term(
    "pulse_ends", "A gate turns off, and not because of a stop.", may_switch & (fell(GD1) | fell(GD2))
)


def lasted(gate: Expr, half_cycle: Expr) -> Expr:
    """If the gate has just turned off, its pulse was at least as long as this half cycle allows."""
    return implies(fell(gate), ~within(rose(gate), half_cycle - LOST[gate]))


for gate in (GD1, GD2):
    always(
        f"{gate}-follows-equation-9".lower(),
        f"Each whole {gate} pulse lasts half a cycle of equation 9 less its gap, at the lowest of SS, ICOMP "
        "and DSR as it began.",
        covers="frequency-law soft-start-vco dsr-vco on-time-match minimum-frequency maximum-frequency "
        "frequency-clamp gates-alternate dead-time",
        when=fell(gate) & may_switch,
        then=about(width(gate), value_at(half_period - LOST[gate], rose(gate))),
        witness=control < p.V_VCOMAX,
        # R_DSR can step DSR at the very instant when a pulse begins.
        applies=~fitted(p.R_DSR),
    )

always(
    "never-slower-than-fmin",
    "No gate pulse is longer than the lowest frequency allows.",
    covers="minimum-frequency dead-time",
    when=GD1 | GD2,
    then=~held(GD1, p.T_HALF_MAX - LOST[GD1]) & ~held(GD2, p.T_HALF_MAX - LOST[GD2]),
)
always(
    "never-faster-than-fmax",
    "Only a stop makes a gate pulse shorter than the highest frequency allows.",
    covers="maximum-frequency",
    when=pulse_ends,
    then=lasted(GD1, p.T_HALF_MIN) & lasted(GD2, p.T_HALF_MIN),
)
always(
    "frequency-clamps-at-fmin",
    "With the control voltage at V_VCOMAX or above, every whole pulse is as long as at the lowest frequency.",
    covers="frequency-clamp minimum-frequency",
    when=pulse_ends & held(control >= p.V_VCOMAX, p.T_HALF_MAX),
    then=lasted(GD1, p.T_HALF_MAX) & lasted(GD2, p.T_HALF_MAX),
)

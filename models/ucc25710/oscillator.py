"""The voltage-controlled oscillator (§9.2.2.5, §9.2.2.6) and the gate drivers (§6)."""

from backlit.language import assuming, choose, clamp, maximum, minimum, p, reading

from ..blocks import Edge, Gate, comparator, half_bridge
from .pins import DSR, GD1, GD2, ICOMP, SS, chip
from .supervisor import out_of_reset

control = minimum(SS, ICOMP, DSR)

above_cut_off = comparator(
    chip,
    "vco",
    ("cut_off", "enabled"),
    sets=Edge("The control voltage is high enough to switch.", "icomp-cut-off", control >= p.V_VCOTHLO),
    clears=Edge(
        "The control voltage is too low to switch.",
        "icomp-cut-off",
        assuming("no-logic-hysteresis", control < p.V_VCOTHLO),
    ),
)

# Equation 9, which has no clamp of its own and would go negative.
frequency = p.F_SW_MIN + p.VCO_GAIN * maximum(p.V_VCOMAX - control, 0)
half_period = assuming(
    "period-set-at-turn-on",
    choose(control >= p.V_VCOMAX, p.T_HALF_MAX, clamp(0.5 / frequency, p.T_HALF_MIN, p.T_HALF_MAX)),
)

switching = out_of_reset & above_cut_off
gd2_loss, gd1_loss = p.T_DT + p.T_MATCH / 2, p.T_DT - p.T_MATCH / 2

half_bridge(
    chip,
    first=Gate(GD2, half_period - gd2_loss, longest=p.T_HALF_MAX - gd2_loss, requirement="gd2-first"),
    second=Gate(GD1, half_period - gd1_loss, longest=p.T_HALF_MAX - gd1_loss, requirement="gates-alternate"),
    running=switching,
    keeps_turn=out_of_reset & assuming("bursts-start-with-gd2", reading("burst-edges-unstated", "resumes")),
    dead_time=p.T_DT,
    dead_time_requirement="dead-time",
    stop_requirement="fault-stops-gates",
)

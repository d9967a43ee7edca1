"""How far each ramp has got by a given time. The prover uses a lemma only after it has proved it."""

from backlit.language import (
    Expr,
    duration,
    fastest,
    fitted,
    forced,
    highest,
    implies,
    maximum,
    minimum,
    p,
    slowest,
)

from .amplifier import reference
from .comparators import dim_high
from .dimming import llc_off
from .oscillator import control, switching
from .pins import CS, DADJ, DSR, DTY, ICOMP, LEDSW, SS, VREF, chip
from .supervisor import dimmed, out_of_reset, reset_timer, running, supervisor

SS_RATE = slowest(p.I_SS / p.C_SS)
DADJ_RATE = slowest(p.I_DADJCH / p.C_DADJ)
DSR_RATE = slowest(p.I_DSRCH / p.C_DSR_TOTAL)
MARGIN = 0.001
"""Volts: well over what a ramp can overshoot a threshold by."""


def rises(name: str, pin: Expr, phase: Expr, rate: Expr, top: Expr) -> None:
    chip.lemma(name, implies(phase, pin >= minimum(rate * duration(phase), top)))


def falls(name: str, pin: Expr, phase: Expr, rate: Expr, top: Expr) -> None:
    chip.lemma(name, implies(phase, pin <= maximum(highest(top) - rate * duration(phase), 0)))


def leads_to(name: str, cause: Expr, effect: Expr, delay: Expr) -> None:
    chip.lemma(name, duration(cause) <= delay + duration(effect))


# Soft start

falls("ss-falls", SS, ~out_of_reset, slowest(p.I_SSDC / p.C_SS), p.V_VREF)
chip.lemma(
    "reset-spans-delay",
    implies(supervisor.is_in("reset_delay"), duration(~out_of_reset) >= reset_timer.elapsed),
)
chip.lemma(
    "delay-precedes-start",
    implies(out_of_reset, reset_timer.elapsed.equals(p.T_RSTDLY + duration(out_of_reset))),
)
rises("ss-rises", SS, out_of_reset, SS_RATE, p.V_VREF)
chip.lemma("ss-takes-time", implies(out_of_reset, SS <= fastest(p.I_SS / p.C_SS) * duration(out_of_reset)))
chip.lemma("ss-stays-up", implies(running, SS >= p.V_SSTH))

# Dimming

rises("dadj-rises", DADJ, dimmed, DADJ_RATE, p.V_VREF)
falls("dadj-falls", DADJ, ~dimmed, slowest(p.I_DADJDC / p.C_DADJ), p.V_VREF)
rises("dsr-rises", DSR, VREF & ~llc_off & ~forced(DSR) & (ICOMP >= p.V_VCOTHLO), DSR_RATE, p.V_VCOTHLO)
dsr_falling = llc_off & ~forced(DSR)
falls("dsr-falls", DSR, dsr_falling, slowest(p.I_DSRDC / p.C_DSR_TOTAL), p.V_ICOMPHI + p.V_DSRCL)

undriven = ~forced(DSR) & ~forced(DTY)
extension = (p.V_VREF + MARGIN) / DADJ_RATE
leads_to("dimming-stops-llc", dimmed & undriven, dsr_falling, extension)
leads_to(
    "dim-low-takes-effect",
    out_of_reset & ~dim_high & undriven,
    dimmed & undriven,
    (p.V_SSTH + MARGIN) / SS_RATE,
)

# Starting to switch

pins_allow = out_of_reset & (ICOMP >= p.V_VCOTHLO) & (DSR >= p.V_VCOTHLO)
leads_to("ss-starts-gates", pins_allow, switching, (p.V_VCOTHLO + MARGIN) / SS_RATE)

ERROR = 0.1
wants_power = LEDSW & (CS <= reference - ERROR) & ~forced(ICOMP) & ~forced(DSR) & ~fitted(p.C_Z)
icomp_rate = minimum(slowest(p.GM_ICOMP * ERROR / p.C_ICOMP), slowest(p.I_ICOMPSRC / p.C_ICOMP))
control_rate = minimum(SS_RATE, icomp_rate, DSR_RATE)
control_reached = minimum(control_rate * (duration(wants_power) - p.T_AMPDLY), p.V_VCOTHLO + MARGIN)
chip.lemma("control-rises", implies(wants_power, control >= control_reached))
leads_to("demand-starts-gates", wants_power, switching, p.T_AMPDLY + (p.V_VCOTHLO + MARGIN) / control_rate)

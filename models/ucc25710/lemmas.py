"""Facts about the timers and ramps that the prover does not find by itself. It proves each before use."""

from backlit.language import (
    duration,
    fastest,
    fitted,
    forced,
    held,
    highest,
    implies,
    maximum,
    minimum,
    p,
    slowest,
)

from .amplifier import reference, switch
from .dimming import dsr_charges, on_c_dsr
from .oscillator import switching
from .pins import CS, DSR, ICOMP, LEDSW, SS, chip
from .supervisor import out_of_reset, reset_timer, running, supervisor

# Reset and soft start

# On no board does SS outlast the shortest reset delay.
ss_left = highest(p.V_VREF) - slowest(p.I_SSDC / p.C_SS) * duration(~out_of_reset)
chip.lemma("ss-falls", implies(~out_of_reset, SS <= maximum(ss_left, 0)))
chip.lemma(
    "reset-spans-delay",
    implies(supervisor.is_in("reset_delay"), duration(~out_of_reset) >= reset_timer.elapsed),
)
chip.lemma(
    "delay-precedes-start",
    implies(out_of_reset, reset_timer.elapsed.equals(p.T_RSTDLY + duration(out_of_reset))),
)
chip.lemma("ss-stays-up", implies(running, SS >= p.V_SSTH))

# With a type II network, finding this within a proof about the amplifier's current is slow.
chip.lemma("amplifier-connects", switch.is_in("driving").equals(held(LEDSW, p.T_AMPDLY)))

# DSR, whose clamp moves with ICOMP. The share and the volts allow for the simulator's rounding.

SHARE, VOLTS = 0.99999, 1e-6
rising, falling = ~forced(DSR) & dsr_charges, ~forced(DSR) & ~dsr_charges
icomp_allows = ICOMP >= p.V_VCOTHLO

risen = SHARE * p.I_DSRCH / p.C_DSR_TOTAL * minimum(duration(rising), duration(icomp_allows))
chip.lemma("dsr-rises", implies(rising & icomp_allows, DSR >= minimum(risen - VOLTS, p.V_VCOTHLO)))
fallen = SHARE * p.I_DSRDC / p.C_DSR_TOTAL * duration(falling)
chip.lemma("dsr-falls", implies(falling, on_c_dsr <= maximum(p.V_ICOMPHI + p.V_DSRCL - fallen + VOLTS, 0)))

# Starting to switch. On every board ICOMP and DSR rise faster than SS, which therefore sets the time.

ERROR = 0.1
wants_power = LEDSW & (CS <= reference - ERROR) & ~forced(ICOMP) & ~forced(DSR) & ~fitted(p.C_Z)
least_rate = minimum(
    slowest(p.GM_ICOMP * ERROR / p.C_ICOMP),
    slowest(p.I_ICOMPSRC / p.C_ICOMP),
    slowest(p.I_DSRCH / p.C_DSR_TOTAL),
)
reached = minimum(least_rate * (duration(wants_power) - p.T_AMPDLY), SS, p.V_VCOTHLO + 0.005)
chip.lemma("icomp-and-dsr-keep-up", implies(wants_power, minimum(ICOMP, DSR) >= reached))

by_ss = (SS - p.V_VCOTHLO - 0.001) / fastest(p.I_SS / p.C_SS)
by_demand = duration(wants_power) - p.T_AMPDLY - (p.V_VCOTHLO + 0.005) / least_rate
chip.lemma("demand-starts-gates", implies(wants_power, duration(switching) >= minimum(by_ss, by_demand)))

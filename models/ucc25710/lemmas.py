"""Facts about the timers and ramps that the prover does not find by itself. It proves each before it uses it."""

from backlit.language import duration, highest, implies, maximum, p, slowest

from .pins import SS, chip
from .supervisor import out_of_reset, reset_timer, running, supervisor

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

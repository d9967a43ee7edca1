"""The error amplifier (§4), dimming (§5) and soft start (§7): what moves COMP and SST/BCOM."""

from backlit.language import Expr, assuming, choose, clamp, magnitude, minimum, p

from ..blocks import Edge, follower
from .pins import BRTA, COMP, DIM, FAULT_STRAP, ISNS, LEDS_ON, SST_BCOM, VSNS, chip
from .supervisor import active, supervisor

soft_start, running = supervisor.is_in("soft_start"), supervisor.is_in("running")

dim_high = DIM > p.V_DIM_TH
direct = assuming("strap-read-always", FAULT_STRAP > p.V_PDMODETH)

# Soft start ends exactly at the threshold, where DIM says which way SST/BCOM is about to go.
reached = SST_BCOM >= p.V_SST_TH
above = (SST_BCOM > p.V_SST_TH) | (reached & assuming("integrator-limits", dim_high))
charge_is_owed = follower(
    chip,
    "acu_brite",
    on=Edge("SST/BCOM is above its threshold.", "acu-threshold", above),
    off_text="SST/BCOM is under its threshold.",
)
lit = active & choose(assuming("dimming-gates-outputs", running) & ~direct, charge_is_owed, dim_high)
chip.output(LEDS_ON, lit)
# The same, without waiting for the machines, so that a counter misses no clock as the method changes.
leds_on_now = choose(~direct & (running | reached), above, dim_high)

reference = clamp(BRTA, p.V_BRTA_MIN, p.V_BRTA_MAX)
# V_ISNS_REF is what balances the full-scale reference, which carries the amplifier's offset.
error = reference - p.V_BRTA_MAX + p.K_PREAMP * (p.V_ISNS_REF - magnitude(ISNS))

acu_current = p.GM_ACU * choose(dim_high, error, -p.K_PREAMP * magnitude(ISNS))
chip.capacitor(
    SST_BCOM,
    p.C_SST,
    current=choose(soft_start, p.I_SSC, choose(running, acu_current, 0)),
    ceiling=choose(running, assuming("integrator-limits", p.V_VDD), choose(soft_start, p.V_SST_TH, 0)),
)


def amplifier_less(drawn: Expr | int) -> Expr:
    connected = assuming("dimming-gates-outputs", LEDS_ON)
    return choose(connected, clamp(p.GM_AMP * error - drawn, -p.I_AMP - drawn, p.I_AMP - drawn), -drawn)


chip.capacitor(
    COMP,
    p.C_COMP,
    current=choose(VSNS >= p.V_VSNS_TH, amplifier_less(p.I_CLAMP), amplifier_less(0)),
    ceiling=choose(running, p.V_COMP_MAX, minimum(SST_BCOM, p.V_COMP_MAX)),
)

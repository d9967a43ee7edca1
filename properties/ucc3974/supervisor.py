"""The supply, and the start-up sequence on MODE."""

from backlit.language import TRUE, choose, clamp, forced, held, p

from ..ccfl import EARLY, LATE, MODE, state_start_up
from .terms import IIN, OUT1, OUT_LEVEL, VIN, always, chip, dimming, hazard

state_start_up(chip, lockout="uvlo-turn-on uvlo-turn-off")
always(
    "supply-current-follows-mode",
    "The chip draws nothing in lockout, I_IN_OFF with MODE under V_MODE_ENABLE, and I_IN above.",
    covers="mode-disabled mode-output-off uvlo-turn-on uvlo-turn-off",
    when=TRUE,
    then=IIN.equals(choose(chip.powered, choose(MODE < p.V_MODE_ENABLE, p.I_IN_OFF, p.I_IN), 0)),
    witness=chip.powered & ~chip.enabled & (MODE >= p.V_MODE_ENABLE),
)
always(
    "output-level-is-clamped",
    "An output's high level is VIN, but no more than V_OUT_HIGH.",
    covers="output-levels",
    when=TRUE,
    then=OUT_LEVEL.equals(clamp(VIN, 0, p.V_OUT_HIGH)),
    witness=OUT1 & (VIN > p.V_OUT_HIGH),
)
always(
    "dimming-waits",
    "After power-up, MODE's own ramp does not enable dimming before T_DIMMING.",
    covers="mode-dimming-on mode-ramp",
    when=chip.ramping & dimming,
    then=held(chip.ramping, EARLY * p.T_DIMMING),
)
always(
    "mode-reaches-dimming-if-clamp-allows",
    "On a chip whose V_MODE_CLAMP is not under V_MODE_LFD, MODE's own ramp enables dimming within T_DIMMING.",
    covers="mode-dimming-on mode-ramp",
    when=held(chip.powered & ~forced(MODE), LATE * p.T_DIMMING) & (p.V_MODE_CLAMP >= p.V_MODE_LFD),
    then=dimming,
)
hazard(
    "mode-reaches-dimming",
    "MODE's ramp may stop short of enabling dimming: V_MODE_CLAMP can be under V_MODE_LFD.",
    covers="mode-dimming-on mode-clamp",
    when=chip.ramping & (MODE >= p.V_MODE_CLAMP),
    then=dimming,
)

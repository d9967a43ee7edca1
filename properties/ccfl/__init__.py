"""What the UCC3972/3 and UCC3974 datasheets both promise. Read `terms` first."""

from .amplifier import state_amplifier, state_released_comp
from .open_lamp import state_counter, state_hazards, state_latch
from .pwm import state_pwm
from .start_up import state_start_up
from .terms import EARLY, LATE, MODE, Channel, Chip

__all__ = [
    "EARLY", "LATE", "MODE", "Channel", "Chip", "state_amplifier", "state_counter", "state_hazards",
    "state_latch", "state_pwm", "state_released_comp", "state_start_up",
]  # fmt: skip

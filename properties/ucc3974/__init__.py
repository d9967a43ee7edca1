"""What the UCC3974 datasheet (SLUS485A) promises. `ccfl` has what the UCC3972/3 does too.

DIMMED, DISCHARGING and OPEN_COUNT are not pins. The properties tie them to the inputs on one side, and the
outputs on the other.
"""

from . import supervisor, channels, dimming, oscillator  # isort: skip
from .terms import properties

__all__ = ["channels", "dimming", "oscillator", "properties", "supervisor"]

"""What the UCC25710 datasheet (SLUSAD7B) promises, in terms of its pins alone.

Read `modes` first: the other modules state their properties in its terms.
"""

from . import supervisor, faults, oscillator, amplifier, dimming, hazards  # isort: skip
from .pins import properties

__all__ = ["amplifier", "dimming", "faults", "hazards", "oscillator", "properties", "supervisor"]

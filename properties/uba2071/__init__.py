"""What the UBA2071 datasheet (Rev. 01) promises, in terms of its pins.

`terms` has the datasheet's words. The other modules mirror those of the model, and `hazards` comes last.
"""

from . import detectors, dimming, fault_timer, gates, hazards, loops, supervisor
from .terms import properties

__all__ = ["detectors", "dimming", "fault_timer", "gates", "hazards", "loops", "properties", "supervisor"]

"""UBA2071 and UBA2071A CCFL half-bridge controllers.

Read in this order: `supervisor`, `gates`, `loops`, `dimming`, `detectors`, `fault_timer`.
"""

from . import detectors, dimming, fault_timer, gates, lemmas, loops, supervisor
from .pins import chip

__all__ = ["chip", "detectors", "dimming", "fault_timer", "gates", "lemmas", "loops", "supervisor"]

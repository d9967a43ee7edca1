"""UCC25710 LLC half-bridge controller (SLUSAD7B).

Read in this order: `comparators`, `supervisor`, `amplifier`, `dimming`, `oscillator`.
"""

from . import amplifier, comparators, dimming, lemmas, oscillator, supervisor
from .pins import chip

__all__ = ["amplifier", "chip", "comparators", "dimming", "lemmas", "oscillator", "supervisor"]

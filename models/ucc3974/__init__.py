"""UCC3974 dual CCFL buck controller (SLUS485A).

Read in this order: `ccfl`, which it shares with the UCC3972/3, then `supervisor`, `dimming`, `channels`.
"""

from . import channels, dimming, lemmas, supervisor
from .pins import chip

__all__ = ["channels", "chip", "dimming", "lemmas", "supervisor"]

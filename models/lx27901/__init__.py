"""LX27901 LED backlight controller.

Read in this order: `supervisor`, `regulation`, `oscillator`, `faults`.
"""

from . import faults, lemmas, oscillator, regulation, supervisor
from .pins import chip

__all__ = ["chip", "faults", "lemmas", "oscillator", "regulation", "supervisor"]

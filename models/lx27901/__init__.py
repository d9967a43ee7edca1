"""LX27901 LED backlight controller.

Read in this order: `supervisor`, `regulation`, `oscillator`, `drive`, `faults`.
"""

from . import drive, faults, lemmas, oscillator, regulation, supervisor
from .pins import chip

__all__ = ["chip", "drive", "faults", "lemmas", "oscillator", "regulation", "supervisor"]

"""What the LX27901 datasheet promises, in terms of its pins.

ACTIVE, LLC_DRIVE, SYNC_DRIVE, LEDS_ON, B_HALF, UV_STATUS and the counts are not pins. Properties here tie
each to the pins, and the rest use them as shorthand.
"""

# Properties are listed in the order of these imports.
from . import supervisor, oscillator, drive, regulation, faults, fault_times, hazards  # noqa: I001
from .pins import properties

__all__ = [
    "drive",
    "fault_times",
    "faults",
    "hazards",
    "oscillator",
    "properties",
    "regulation",
    "supervisor",
]

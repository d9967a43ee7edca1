"""The UCC3974's signals, and the terms for its two types of dimming."""

from backlit.language import Properties, analog, logic, p, reading, rose, since

from ..ccfl import MODE, Chip

VIN, DIM, LFDSYNC, CT, IIN, OUT_LEVEL = analog("VIN DIM LFDSYNC CT IIN OUT_LEVEL")
OUT1, OUT2, DIMMED, DISCHARGING = logic("OUT1 OUT2 DIMMED DISCHARGING")

properties = Properties()
always, hazard, independent, term = (
    properties.always,
    properties.hazard,
    properties.independent,
    properties.term,
)

chip = Chip(properties, VIN, rail=VIN, lit=~DIMMED, channels="12")
lamps = chip.channels

sync_high = term("sync_high", "LFDSYNC is a logic high.", LFDSYNC >= p.V_LFDSYNC)
dimming = term(
    "dimming", "The chip is powered, and MODE has dimming enabled.", chip.powered & (MODE >= p.V_MODE_LFD)
)
digital = term(
    "digital",
    "LFDSYNC was high as dimming was last enabled, and has stayed so if the reading asks for that.",
    since(dimming & (sync_high | reading("digital-select", "sampled")), rose(dimming) & sync_high),
)
analog_dimming = term(
    "analog_dimming",
    "Dimming is enabled and is not digital, and the chip has not tripped.",
    dimming & ~digital & ~chip.tripped,
)

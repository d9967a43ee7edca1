"""The chip that the other modules build, and its signals."""

from backlit.language import Model, analog, logic

from ..ccfl_channel import Channel

chip = Model()

VIN, MODE, DIM, LFDSYNC, CT, IIN, OUT_LEVEL = analog("VIN MODE DIM LFDSYNC CT IIN OUT_LEVEL")
DIMMED, DISCHARGING = logic("DIMMED DISCHARGING")

CHANNELS = [
    Channel(
        n,
        VIN,
        *analog(f"BUCK{n} FB{n} COMP{n}"),
        *logic(f"OUT{n}"),
        *analog(f"BUCK{n}_SENSED OPEN_COUNT{n} IFB{n}"),
    )
    for n in "12"
]

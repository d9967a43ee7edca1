"""What each fault does, and how the chip recovers (§8.3.4)."""

from backlit.language import before, p, rose, since, within

from .modes import (
    dark,
    latched,
    out_of_reset,
    output_good,
    over_current,
    over_voltage,
    permitted,
    powered,
    too_hot,
    uv_trips,
)
from .pins import CL, LEDSW, SS, always

always(
    "over-voltage-holds-off",
    "From OV passing its threshold until it has fallen by the hysteresis, the gates and LEDSW are low.",
    covers="over-voltage-trip over-voltage-release fault-stops-gates fault-stops-ledsw",
    when=over_voltage,
    then=dark,
    witness=before(out_of_reset),
)
always(
    "current-limit-holds-off",
    "From CL passing its threshold until it has fallen by the hysteresis, the gates and LEDSW are low.",
    covers="current-limit-trip current-limit-release fault-stops-gates fault-stops-ledsw",
    when=over_current,
    then=dark,
    witness=before(out_of_reset),
)
always(
    "overheating-holds-off",
    "From TJ reaching its threshold until it has fallen by the hysteresis, the gates and LEDSW are low.",
    covers="thermal-trip thermal-release fault-stops-gates fault-stops-ledsw",
    when=too_hot,
    then=dark,
    witness=before(out_of_reset),
)
always(
    "latch-holds-until-lockout",
    "Once CL has passed V_CLLTH, only lockout lets the chip drive again: not BLON, time, TJ or CL.",
    covers="current-limit-latch latch-clear",
    when=since(powered, CL > p.V_CLLTH),
    then=dark,
    witness=before(out_of_reset),
)
always(
    "lockout-clears-latch",
    "A latched chip whose supply is cycled starts again after the reset delay.",
    covers="latch-clear",
    when=rose(out_of_reset) & since(~before(out_of_reset), latched),
    then=LEDSW,
)
always(
    "under-voltage-resets",
    "UV low after soft start, or not yet through its hysteresis, stops the chip for the reset delay.",
    covers="under-voltage-trip under-voltage-release under-voltage-restart",
    when=within(uv_trips, p.T_RSTDLY),
    then=dark,
)
always(
    "under-voltage-retries",
    "The reset delay after an under-voltage ends in a new soft start, even with UV still low.",
    covers="under-voltage-retry under-voltage-restart",
    when=rose(out_of_reset) & since(permitted & ~output_good, uv_trips),
    then=LEDSW & (SS <= 0),
)

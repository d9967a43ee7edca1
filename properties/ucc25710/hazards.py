"""What can go wrong on a chip within the limits. Each formula is what a designer would have expected."""

from backlit.language import p, reading, since

from .modes import dim_high, permitted, ramp_ends, running
from .pins import LEDSW, SS, UV, properties

properties.hazard(
    "dim-low-keeps-leds-off",
    "The LEDs can light with DIM held low: a sagging output trips UV, and the next soft start ignores DIM.",
    covers="ledsw-follows-dim soft-start-ledsw",
    when=since(permitted & ~dim_high, running),
    then=~LEDSW,
    applies=reading("uv-while-dimmed", "armed"),
)
properties.hazard(
    "uv-above-threshold-starts",
    "The chip can fail to start with UV above V_UVTH, because UV must clear its hysteresis too.",
    covers="under-voltage-release",
    when=ramp_ends & permitted & dim_high & (UV > p.V_UVTH),
    then=LEDSW,
)
properties.hazard(
    "full-power-before-uv-arms",
    "UV can be armed while SS still limits the power, because V_SSTH can be under V_VCOMAX.",
    covers="soft-start-end frequency-clamp",
    when=ramp_ends,
    then=SS >= p.V_VCOMAX,
)

"""The supply, the enable, the reset delay and soft start (§8.3.2)."""

from backlit.language import TRUE, about, choose, fell, forced, held, iff, p, since, slope

from .modes import (
    blon_high,
    dark,
    dim_high,
    dimmed,
    enabled,
    healthy,
    latched,
    out_of_reset,
    permitted,
    powered,
    running,
    soft_start,
)
from .pins import (
    BLON,
    DIM,
    GD1,
    GD2,
    ICC,
    JUST_OVER,
    JUST_UNDER,
    LEDSW,
    SS,
    UV,
    VREF,
    VREF_LEVEL,
    always,
    properties,
)

# Supply and enable

always(
    "lockout-stops-everything",
    "Until VCC passes V_VCCON, and once it falls under V_VCCOFF, the gates, LEDSW and VREF are low.",
    covers="uvlo-turn-on uvlo-turn-off vref-enable",
    when=~powered,
    then=dark & ~VREF,
    witness=fell(powered),
)
always(
    "blon-low-stops-everything",
    "With BLON low the gates, LEDSW and VREF are low.",
    covers="blon-enable ledsw-off-when-disabled vref-enable",
    when=~blon_high,
    then=dark & ~VREF,
    witness=powered,
)
always(
    "vref-on-when-enabled",
    "VREF is on whenever BLON is high and VCC is good, down through the lockout's hysteresis.",
    covers="vref-enable uvlo-turn-on uvlo-turn-off blon-enable",
    when=enabled,
    then=VREF,
)
always(
    "vref-has-its-level",
    "The VREF pin is at V_VREF while the chip is enabled, and otherwise at 0 V.",
    covers="vref-level vref-enable",
    when=TRUE,
    then=VREF_LEVEL.equals(choose(enabled, p.V_VREF, 0)),
    witness=enabled,
)
always(
    "open-blon-is-off",
    "A BLON that is left open rests at 0 V, and the chip stays off.",
    covers="blon-pull-down",
    when=~forced(BLON),
    then=BLON.equals(0) & dark & ~VREF,
    witness=powered,
)
always(
    "supply-current-tells-state",
    "The chip draws its latched, enabled, disabled or lockout current, as the case is.",
    covers="supply-current uvlo-turn-on uvlo-turn-off blon-enable current-limit-latch latch-clear",
    when=TRUE,
    then=ICC.equals(
        choose(latched, p.I_LATCHOFF, choose(enabled, p.I_ON, choose(powered, p.I_DISABLE, p.I_OFF)))
    ),
    witness=latched,
)

# Reset

always(
    "restart-waits-reset-delay",
    "Nothing is driven until the chip has been enabled and free of faults for the whole reset delay.",
    covers="reset-delay fault-restart blon-enable uvlo-turn-on latch-clear",
    when=~dark,
    then=held(permitted, p.T_RSTDLY),
)
always(
    "only-a-cause-stops-the-chip",
    "Once the reset is over, only dimming, lockout, BLON or a pin past its fault level takes LEDSW low.",
    covers="uvlo-turn-on uvlo-turn-off blon-enable reset-delay soft-start-end soft-start-ignores-uv "
    "over-voltage-trip over-voltage-release current-limit-trip current-limit-release current-limit-latch "
    "thermal-trip thermal-release under-voltage-trip under-voltage-release under-voltage-restart "
    "fault-stops-gates fault-restart latch-clear",
    when=out_of_reset & ~dimmed,
    then=LEDSW,
    witness=running,
)
always(
    "reset-discharges-ss",
    "In reset, I_SSDC discharges C_SS until SS rests at 0 V.",
    covers="fault-discharges-ss fault-stops-gates",
    when=~out_of_reset,
    then=choose(SS > 0, about(slope(SS), -p.I_SSDC / p.C_SS), SS.equals(0) & slope(SS).equals(0)),
    witness=SS > 1,
)
always(
    "reset-empties-ss",
    "A reset has emptied SS within C_SS × V_VREF / I_SSDC, which is five time constants of R_SSDC.",
    covers="fault-discharges-ss",
    when=held(~out_of_reset, JUST_OVER * p.C_SS * p.V_VREF / p.I_SSDC),
    then=SS <= 0,
    witness=since(~out_of_reset, fell(running)),
)

# Soft start

always(
    "ss-charges-at-i-ss",
    "Out of reset, I_SS charges C_SS until SS rests at V_VREF.",
    covers="soft-start-ramp",
    when=out_of_reset,
    then=choose(SS < p.V_VREF, about(slope(SS), p.I_SS / p.C_SS), SS.equals(p.V_VREF) & slope(SS).equals(0)),
)
always(
    "every-start-is-soft",
    "After a reset the gates wait for I_SS to charge C_SS from empty to the cut-off.",
    covers="fault-restart soft-start-vco soft-start-ramp",
    when=GD1 | GD2,
    then=(SS >= p.V_VCOTHLO) & held(out_of_reset, JUST_UNDER * p.C_SS * p.V_VCOTHLO / p.I_SS),
)
always(
    "ledsw-high-in-soft-start",
    "LEDSW is high from the end of the reset to the end of soft start, whatever DIM and UV are.",
    covers="soft-start-ledsw soft-start-ignores-dim soft-start-ignores-uv reset-delay soft-start-end",
    when=soft_start,
    then=LEDSW,
    witness=~dim_high,
)
always(
    "soft-start-takes-its-time",
    "Soft start lasts C_SS × V_SSTH / I_SS, no less and no more. Only then does LEDSW follow DIM.",
    covers="soft-start-ramp soft-start-end",
    when=out_of_reset,
    then=choose(
        running,
        held(out_of_reset, JUST_UNDER * p.T_SOFTSTART) & iff(LEDSW, dim_high),
        ~held(out_of_reset, JUST_OVER * p.T_SOFTSTART) & LEDSW,
    ),
    witness=running,
)
always(
    "starts-and-follows-dim",
    "Once the inputs have been healthy for the reset delay and one soft start, LEDSW follows DIM.",
    covers="ledsw-follows-dim dim-threshold soft-start-end under-voltage-release",
    when=held(healthy, p.T_RSTDLY + JUST_OVER * p.T_SOFTSTART),
    then=iff(LEDSW, dim_high),
)
properties.independent(
    "soft-start-ignores-dim",
    "Two runs that differ only in DIM have the same gates, LEDSW and SS until soft start ends.",
    covers="soft-start-ignores-dim",
    ignored=DIM,
    outputs=[GD1, GD2, LEDSW, SS],
    during=SS < p.V_SSTH,
    trigger=GD1 & ~dim_high,
)
properties.independent(
    "soft-start-ignores-uv",
    "Two runs that differ only in UV have the same gates, LEDSW and SS until soft start ends.",
    covers="soft-start-ignores-uv",
    ignored=UV,
    outputs=[GD1, GD2, LEDSW, SS],
    during=SS < p.V_SSTH,
    trigger=GD1 & (UV < p.V_UVTH),
)

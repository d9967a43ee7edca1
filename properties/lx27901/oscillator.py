"""The clock (§3): how long each half cycle lasts, and the counter of whole cycles."""

from backlit.language import (
    about,
    before,
    choose,
    clamp,
    count,
    duration,
    fell,
    forced,
    held,
    iff,
    ln,
    minimum,
    p,
    reading,
    rose,
    since,
    value_at,
    width,
)

from .pins import (
    ACTIVE,
    AOUT,
    B_HALF,
    BOUT,
    CLOCKS,
    COMP,
    LEDS_ON,
    LLC_DRIVE,
    SST_BCOM,
    SYNC_DRIVE,
    UVS_SYN,
    always,
    term,
)
from .supervisor import pwm_drive, running

a_half = term("a_half", "The ramp on C_R is the one that times AOUT.", ACTIVE & ~B_HALF)
a_age = term("a_age", "The time since AOUT's half cycle last began.", duration(~rose(a_half)))
b_age = term("b_age", "The time since BOUT's half cycle last began.", duration(~rose(B_HALF)))
positive = term("positive", "UVS/SYN is above its zero crossing.", UVS_SYN > p.V_SYNC_ZERO)
full_power = term("full_power", "COMP is at the top of the ramp, or above it.", COMP >= p.V_PEAK)

comp_read = term(
    "comp_read",
    "COMP, as a half cycle that begins now reads it. Soft start still limits it at the instant of its end.",
    choose(rose(running) & ~forced(COMP), minimum(COMP, SST_BCOM), COMP),
)
share = term(
    "share",
    "The share of the ramp that COMP has climbed, from 0 to 1.",
    clamp((comp_read - p.V_VALLEY) / (p.V_PEAK - p.V_VALLEY), 0, 1),
)
reaches_the_top = reading("llc-top-frequency", "table")
shortest_llc_half = term(
    "shortest_llc_half",
    "The half period in LLC drive with COMP low.",
    choose(reaches_the_top, p.T_HALF_TOP, p.T_HALF_LLC),
)
steering = term(
    "steering",
    "The whole steering current, as the voltage that it would drop across R_C_R.",
    choose(reaches_the_top, p.V_STEER_TOP, p.I_LLC * p.R_C_R),
)
steered_ramp = term(
    "steered_ramp",
    "The time constants that C_R needs to climb the ramp, with COMP's share taken off the steering current.",
    ln(1 + (p.V_PEAK - p.V_VALLEY) / (p.V_VDD + (1 - share) * steering - p.V_PEAK)),
)
llc_half = term(
    "llc_half",
    "The half period that COMP asks for in LLC drive: the free-running one, shortened as the ramp is.",
    choose(
        comp_read >= p.V_PEAK,
        p.T_HALF,
        clamp(p.T_HALF * steered_ramp / p.K_RAMP, shortest_llc_half, p.T_HALF),
    ),
)
ramp_time = term(
    "ramp_time",
    "How long a ramp that began now would last. Only LLC drive steers it.",
    choose(LLC_DRIVE, llc_half, p.T_HALF),
)

for name, own, other, age, crossing, sign, covers in (
    ("AOUT", a_half, B_HALF, a_age, fell(positive), "falling", "gates-alternate fault-clock por-time"),
    ("BOUT", B_HALF, a_half, b_age, rose(positive), "rising", "gates-alternate fault-clock"),
):
    locks = SYNC_DRIVE & crossing & (age >= p.T_HALF_SYNC)
    always(
        f"{name.lower()}-half-lasts-one-ramp",
        f"{name}'s half cycle ends exactly when the ramp time set at its start is over, "
        f"or in synchronous drive at a {sign} crossing that is not too soon.",
        covers=f"free-running-frequency llc-frequency pwm-fixed-frequency sync-locks {covers}",
        when=ACTIVE & before(own),
        then=iff(other, (age >= value_at(ramp_time, rose(own))) | locks),
        witness=other & LLC_DRIVE & (COMP > p.V_VALLEY) & ~full_power,
    )
always(
    "first-half-is-aouts",
    "The clock starts with AOUT's half cycle.",
    covers="por-time gates-alternate",
    when=rose(ACTIVE),
    then=~B_HALF,
)

in_llc = term("in_llc", "The LEDs are on, in LLC drive.", LLC_DRIVE & LEDS_ON)
bout_clock = term(
    "bout_clock", "BOUT falls in undimmed LLC drive, which shows a clock.", fell(BOUT) & before(in_llc)
)
always(
    "llc-frequency-follows-comp",
    "In LLC drive AOUT falls one half period after BOUT did, as COMP then set it.",
    covers="llc-frequency",
    when=fell(AOUT) & since(in_llc, bout_clock),
    then=about(duration(~bout_clock), value_at(llc_half, bout_clock)),
    witness=(COMP > p.V_VALLEY) & ~full_power,
)
steady_pwm = term(
    "steady_pwm", "The LEDs are on at full duty, in PWM drive.", pwm_drive & LEDS_ON & full_power
)
always(
    "pwm-frequency-is-fixed",
    "In PWM drive at full duty, each pulse on AOUT lasts the free-running half period, less the dead time.",
    covers="select-pwm pwm-fixed-frequency pwm-width free-running-frequency",
    when=fell(AOUT) & held(steady_pwm, p.T_HALF),
    then=about(width(AOUT), p.T_HALF - p.T_DEAD),
)

clock = term("clock", "A whole cycle ends.", fell(B_HALF))
about_to_wrap = term(
    "about_to_wrap",
    "It is the last half cycle before the periodic reset.",
    B_HALF & (CLOCKS >= p.N_RESET - 1),
)
always(
    "start-up-counter-wraps-round",
    "In every drive the start-up counter gains one for each cycle, and returns to 0 at the N_RESET-th.",
    covers="start-up-timeout periodic-reset por-clears fault-clock gates-alternate",
    when=ACTIVE,
    then=CLOCKS.equals(count(clock, ~ACTIVE | fell(about_to_wrap))),
    witness=fell(about_to_wrap),
)
never_dimmed = term(
    "never_dimmed", "The LEDs have been on in LLC drive ever since the reset.", since(in_llc, rose(ACTIVE))
)
always(
    "start-up-counter-counts-every-clock",
    "In undimmed LLC drive, up to N_RESET, the start-up counter is the number of pulses on BOUT so far.",
    covers="start-up-timeout periodic-reset por-clears",
    when=never_dimmed & (count(bout_clock, ~ACTIVE) <= p.N_RESET - 1),
    then=CLOCKS.equals(count(bout_clock, ~ACTIVE)),
    witness=CLOCKS >= p.N_RESET - 1,
)

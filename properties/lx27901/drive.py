"""The three outputs (§6): when each is on, in each drive."""

from backlit.language import (
    any_of,
    before,
    choose,
    clamp,
    count,
    fell,
    held,
    iff,
    implies,
    p,
    rose,
    since,
    value_at,
    within,
)

from .oscillator import a_age, a_half, b_age, full_power, llc_half, positive, share
from .pins import ACTIVE, AOUT, B_HALF, BOUT, C_OUT, COMP, LEDS_ON, LLC_DRIVE, SYNC_DRIVE, always, term
from .supervisor import b_on, powered, pwm_drive, switches_off

# Every edge, from the clock and COMP

into_half = term("into_half", "The time since this half cycle began.", choose(B_HALF, b_age, a_age))
may_conduct = term(
    "may_conduct",
    "The LEDs are on, and this half cycle's dead time is over.",
    LEDS_ON & (into_half >= p.T_DEAD),
)
last_half = term(
    "last_half",
    "The length of the half cycle that has just ended, kept within the sync range.",
    clamp(choose(B_HALF, a_age, b_age), p.T_HALF_SYNC, p.T_HALF),
)
free_pulse, llc_pulse, sync_pulse = (
    term(name, f"COMP's share of what the dead time leaves of {which}.", share * (span - p.T_DEAD))
    for name, which, span in (
        ("free_pulse", "the free-running half period", p.T_HALF),
        ("llc_pulse", "the half period that COMP asks for", llc_half),
        ("sync_pulse", "the last half cycle", last_half),
    )
)
sync_start = term(
    "sync_start",
    "When a synchronous pulse must start, to end with its half cycle. The first is taken to run free.",
    choose(rose(ACTIVE), p.T_HALF - free_pulse, last_half - sync_pulse),
)
moving_edge = term(
    "moving_edge",
    "When in this half cycle the pulse ends in PWM drive, or starts in the others, as set at its start.",
    value_at(
        choose(LLC_DRIVE, llc_half - llc_pulse, choose(SYNC_DRIVE, sync_start, p.T_DEAD + free_pulse)),
        rose(a_half) | rose(B_HALF),
    ),
)
some_power = term("some_power", "COMP is above the foot of the ramp.", COMP > p.V_VALLEY)
on_the_ramp = term(
    "on_the_ramp", "The LEDs are on, and COMP is within the ramp.", LEDS_ON & some_power & ~full_power
)

always(
    "pwm-width-follows-comp",
    "In PWM drive C_OUT is on from the dead time until the moving edge. COMP off the ramp gives all or none.",
    covers="pwm-width c-out-trailing c-out-in-step",
    when=pwm_drive,
    then=iff(C_OUT, may_conduct & some_power & (full_power | (into_half < moving_edge))),
    witness=fell(C_OUT) & on_the_ramp & before(on_the_ramp),
)
always(
    "c-out-start-follows-comp",
    "In LLC and synchronous drive C_OUT is on from the moving edge until the half cycle ends. "
    "COMP off the ramp gives all or none.",
    covers="c-out-leading c-out-in-step sync-edges pwm-width gates-alternate",
    when=~pwm_drive,
    then=iff(C_OUT, may_conduct & some_power & (full_power | (into_half >= moving_edge))),
    witness=SYNC_DRIVE & rose(C_OUT) & on_the_ramp & before(on_the_ramp),
)
gate_pulse = term(
    "gate_pulse",
    "A gate's pulse is due: whenever one may conduct in LLC drive, and along with C_OUT in the others.",
    choose(LLC_DRIVE, may_conduct, C_OUT),
)
for name, on, own_half, own_sign, sign, covers in (
    ("AOUT", AOUT, a_half, positive, "positive", "sync-aout"),
    ("BOUT", b_on, B_HALF, ~positive, "negative", "sync-bout select-sync"),
):
    always(
        f"{name.lower()}-conducts-in-its-half",
        f"{name}'s switch is on exactly while a pulse is due in its own half cycle; "
        f"in synchronous drive, only while UVS/SYN is {sign} too.",
        covers=f"gates-alternate dead-time llc-full-duty pwm-width sync-edges {covers}",
        when=on | ACTIVE,
        then=iff(on, own_half & gate_pulse & implies(SYNC_DRIVE, own_sign)),
        witness=on & SYNC_DRIVE,
    )

# What follows for the pins alone

always(
    "switches-never-overlap",
    "While the chip is powered the two power switches are never on together, in any drive.",
    covers="gates-alternate sync-bout",
    when=powered & (AOUT | b_on),
    then=~(AOUT & b_on),
    witness=SYNC_DRIVE & b_on,
)
always(
    "dead-time-kept",
    "A power switch is on only when the other has been off for the dead time, in any drive.",
    covers="dead-time",
    when=AOUT | b_on,
    then=implies(AOUT, ~within(b_on, p.T_DEAD)) & implies(b_on, ~within(AOUT, p.T_DEAD)),
)
always(
    "no-pulse-outlasts-a-ramp",
    "No output is on for longer than the free-running half period, less the dead time.",
    covers="gates-alternate c-out-in-step",
    when=~switches_off,
    then=~any_of(*(held(each, p.T_HALF - p.T_DEAD) for each in (AOUT, b_on, C_OUT))),
)
always(
    "llc-keeps-full-duty",
    "In undimmed LLC drive, whatever COMP is, the gates are never both low for longer than the dead time.",
    covers="select-llc llc-full-duty dead-time",
    when=LLC_DRIVE & held(LEDS_ON, p.T_DEAD),
    then=within(AOUT | BOUT, p.T_DEAD),
    witness=~full_power,
)
always(
    "llc-gates-take-turns",
    "In LLC drive no gate fires twice running, unless dimming came between.",
    covers="gates-alternate",
    when=LLC_DRIVE & (AOUT | BOUT),
    then=(count(AOUT, BOUT | ~LEDS_ON) <= 1) & (count(BOUT, AOUT | ~LEDS_ON) <= 1),
)
always(
    "low-comp-stops-pulses",
    "With COMP under the ramp, only LLC drive has pulses, and C_OUT has none.",
    covers="pwm-width select-pwm",
    when=~some_power,
    then=~C_OUT & (LLC_DRIVE | switches_off),
    witness=pwm_drive & LEDS_ON,
)
undisturbed = term(
    "undisturbed",
    "The LEDs are on with COMP within the ramp, and were just before, so that neither causes an edge.",
    on_the_ramp & before(on_the_ramp),
)
always(
    "pwm-pulses-start-together",
    "In PWM drive C_OUT is on exactly while a gate is.",
    covers="c-out-trailing c-out-in-step",
    when=pwm_drive & ACTIVE,
    then=iff(C_OUT, AOUT | BOUT),
    witness=fell(C_OUT) & undisturbed,
)
always(
    "pwm-pulses-start-after-the-dead-time",
    "In PWM drive it is a pulse's end that moves: BOUT rises no sooner than a half period after AOUT did.",
    covers="c-out-trailing pwm-fixed-frequency",
    when=pwm_drive & rose(BOUT) & since(undisturbed, rose(AOUT)),
    then=~within(rose(AOUT), p.T_HALF),
)
always(
    "llc-c-out-ends-with-the-gate",
    "In LLC drive it is C_OUT's start that moves: it ends as the gate does.",
    covers="c-out-leading c-out-in-step",
    when=LLC_DRIVE & fell(C_OUT) & undisturbed,
    then=fell(AOUT) | fell(BOUT),
)
always(
    "sync-switches-keep-to-their-half",
    "In synchronous drive AOUT is high only while UVS/SYN is positive, and BOUT low only while it is not.",
    covers="select-sync sync-aout sync-bout sync-edges",
    when=SYNC_DRIVE & powered,
    then=implies(AOUT, positive) & implies(~BOUT, ~positive),
    witness=~BOUT,
)
in_sync = term("in_sync", "The chip operates, in synchronous drive.", ACTIVE & SYNC_DRIVE)
locked_high = term(
    "locked_high",
    "UVS/SYN turned positive, under T_HALF ago, after BOUT had been low for the shortest half period.",
    since(in_sync & positive, rose(positive) & before(held(SYNC_DRIVE & ~BOUT, p.T_HALF_SYNC)))
    & ~held(positive, p.T_HALF),
)
locked_low = term(
    "locked_low",
    "UVS/SYN turned negative, under T_HALF ago, after AOUT had been high for the shortest half period.",
    since(in_sync & ~positive, fell(positive) & before(held(SYNC_DRIVE & AOUT, p.T_HALF_SYNC)))
    & ~held(~positive, p.T_HALF),
)
always(
    "sync-locks",
    "At full duty, AOUT is on from one dead time after a rising crossing that ends a pulse on BOUT"
    " of T_HALF_SYNC or more.",
    covers="sync-locks sync-aout",
    when=locked_high & LEDS_ON & full_power & held(positive, p.T_DEAD),
    then=AOUT,
)
always(
    "sync-locks-to-both-crossings",
    "At full duty, BOUT's switch is on from one dead time after a falling crossing that ends a pulse"
    " on AOUT of T_HALF_SYNC or more.",
    covers="sync-locks sync-bout",
    when=locked_low & LEDS_ON & full_power & held(~positive, p.T_DEAD),
    then=~BOUT,
)
always(
    "sync-pulses-end-at-the-crossing",
    "In lock it is a pulse's start that moves: once on, AOUT and C_OUT stay on until the zero crossing.",
    covers="sync-edges c-out-leading",
    when=locked_high & undisturbed & before(AOUT),
    then=AOUT & C_OUT,
)
always(
    "dimming-stops-all-outputs",
    "While the LEDs are off, so are all three switches.",
    covers="dimming-gates-outputs",
    when=~LEDS_ON,
    then=switches_off,
    witness=ACTIVE,
)

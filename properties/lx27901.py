"""What the LX27901 datasheet promises, in terms of its pins.

ACTIVE, LLC_DRIVE, SYNC_DRIVE, LEDS_ON and the counts are not pins. Properties here tie each to the pins, and
the rest use them as shorthand.
"""

import math

from backlit.language import (
    Expr,
    Properties,
    all_of,
    analog,
    any_of,
    before,
    change,
    choose,
    clamp,
    count,
    duration,
    fell,
    forced,
    held,
    highest,
    implies,
    lately,
    logic,
    lowest,
    magnitude,
    minimum,
    p,
    reading,
    rose,
    since,
    within,
)

VIN, ENABLE, DIM, BRTA, FAULT_STRAP = analog("VIN ENABLE DIM BRTA FAULT_STRAP")
ISNS, VSNS, UVS_SYN = analog("ISNS VSNS UVS_SYN")
COMP, SST_BCOM, VDD, IIN = analog("COMP SST_BCOM VDD IIN")
CLOCKS, OPEN_COUNT, OC_COUNT, OV_COUNT, UV_COUNT = analog("CLOCKS OPEN_COUNT OC_COUNT OV_COUNT UV_COUNT")
AOUT, BOUT, C_OUT, FAULT = logic("AOUT BOUT C_OUT FAULT")
ACTIVE, LLC_DRIVE, SYNC_DRIVE, LEDS_ON = logic("ACTIVE LLC_DRIVE SYNC_DRIVE LEDS_ON")

properties = Properties()
always, hazard = properties.always, properties.hazard

# The datasheet's terms, as they can be told from the pins.

awake = ENABLE >= p.V_EN
powered = since(awake & (VDD >= p.V_UVLOF), VDD > p.V_UVLOR)
started = since(powered, held(powered, p.T_POR) & (ENABLE >= p.V_LLC_FROM))
running = since(ACTIVE, SST_BCOM >= p.V_SST_TH)
soft_start = ACTIVE & ~running
llc, sync, pwm = LLC_DRIVE, SYNC_DRIVE, ~LLC_DRIVE & ~SYNC_DRIVE

a_on, b_on = AOUT, choose(sync, ~BOUT, BOUT)
"""Whether each power switch conducts. In synchronous drive BOUT's is a P-channel one."""
switches_off = ~a_on & ~b_on & ~C_OUT

current = magnitude(ISNS)
dim_high, direct = DIM > p.V_DIM_TH, FAULT_STRAP > p.V_PDMODETH
positive = UVS_SYN > p.V_SYNC_ZERO
full_power = COMP >= p.V_PEAK
shortfall = clamp(BRTA, p.V_BRTA_MIN, p.V_BRTA_MAX) - p.V_BRTA_MAX + p.K_PREAMP * (p.V_ISNS_REF - current)
"""How far the amplified ISNS is under its reference. At full scale it is 0 at V_ISNS_REF."""

SLOWEST_CLOCK = 2 * highest(p.T_HALF)
FASTEST_CLOCK = 2 * lowest(minimum(p.T_HALF_LLC, p.T_HALF_SYNC))
CLEAR_ERROR = 0.1
"""The shortfall, in volts, at which progress is stated."""

# Supply and reset

always(
    "sleep-stops-everything",
    "With ENABLE low the outputs are low, the regulator is off, and the chip draws its sleep current.",
    covers="sleep regulator",
    when=~awake,
    then=~(AOUT | BOUT | C_OUT) & VDD.equals(p.V_VDD_OFF) & IIN.equals(p.I_SLEEP),
    witness=before(ACTIVE),
)
always(
    "regulator-holds-vdd",
    "With ENABLE high and VIN in its range, VDD is in regulation and the chip is out of lockout.",
    covers="regulator uvlo-release",
    when=(ENABLE >= p.V_EN_H) & (VIN >= lowest(p.V_VIN)),
    then=VDD.equals(p.V_VDD) & powered & IIN.equals(p.I_IN),
    applies=highest(p.V_EN) <= lowest(p.V_EN_H),
)
always(
    "reset-holds-outputs",
    "In lockout, and for T_POR after it, no switch is on, no fault is flagged, and SST/BCOM is empty.",
    covers="uvlo-release uvlo-lockout por-holds-outputs por-time por-clears",
    when=~started,
    then=switches_off & FAULT & (SST_BCOM <= 0),
    witness=before(~FAULT) & awake,
)
always(
    "starts-after-the-reset",
    "The chip operates from T_POR after lockout, with ENABLE in a band, until it latches or is recycled.",
    covers="por-time uvlo-release uvlo-lockout",
    when=started | ACTIVE,
    then=ACTIVE.equals(started & FAULT),
)


def selected(band: Expr) -> Expr:
    return choose(started & reading("drive-mode", "latched"), since(started, rose(started) & band), band)


always(
    "enable-selects-the-drive",
    "The band that ENABLE is in as the reset ends selects the drive, until the next reset.",
    covers="select-llc select-pwm select-sync",
    when=powered | sync,
    then=llc.equals(selected(ENABLE < p.V_PWM_FROM)) & sync.equals(powered & selected(ENABLE >= p.V_SYN)),
    witness=llc & ((ENABLE >= p.V_PWM_FROM) | reading("drive-mode", "live")),
)

# The switches

always(
    "switches-never-overlap",
    "While the chip is powered the two power switches are never on together, in any drive.",
    covers="gates-alternate sync-bout",
    when=powered & (a_on | b_on),
    then=~(a_on & b_on),
    witness=sync & b_on,
)
always(
    "dead-time-kept",
    "A switch is on only when the other has been off for the dead time, in any drive.",
    covers="dead-time",
    when=a_on | b_on,
    then=implies(a_on, ~within(b_on, p.T_DEAD)) & implies(b_on, ~within(a_on, p.T_DEAD)),
)
always(
    "no-pulse-outlasts-a-ramp",
    "No output is on for longer than the free-running half period, less the dead time.",
    covers="gates-alternate c-out-in-step",
    when=~switches_off,
    then=~any_of(*(held(each, p.T_HALF - p.T_DEAD) for each in (a_on, b_on, C_OUT))),
)
always(
    "llc-keeps-full-duty",
    "In LLC drive, whatever COMP is, the gates are never both low for longer than the dead time.",
    covers="select-llc llc-full-duty dead-time",
    when=llc & held(LEDS_ON, p.T_DEAD),
    then=within(AOUT | BOUT, p.T_DEAD),
    witness=ENABLE >= p.V_PWM_FROM,
)
always(
    "llc-gates-take-turns",
    "In LLC drive no gate fires twice running, unless dimming came between.",
    covers="gates-alternate",
    when=llc & (AOUT | BOUT),
    then=(count(AOUT, BOUT | ~LEDS_ON) <= 1) & (count(BOUT, AOUT | ~LEDS_ON) <= 1),
)
steady_pwm = pwm & LEDS_ON & full_power
always(
    "pwm-frequency-is-fixed",
    "In PWM drive at full duty, every pulse lasts the free-running half period, less the dead time.",
    covers="select-pwm pwm-fixed-frequency pwm-width",
    when=fell(AOUT) & held(steady_pwm, p.T_HALF),
    then=~within(rose(AOUT), p.T_HALF - p.T_DEAD),
)
always(
    "low-comp-stops-pulses",
    "With COMP under the ramp, only LLC drive has pulses, and C_OUT has none.",
    covers="pwm-width select-pwm",
    when=COMP <= p.V_VALLEY,
    then=~C_OUT & (llc | switches_off),
    witness=pwm & LEDS_ON,
)
on_the_ramp = LEDS_ON & (COMP > p.V_VALLEY) & ~full_power
undisturbed = on_the_ramp & before(on_the_ramp)
always(
    "pwm-pulses-start-together",
    "In PWM drive C_OUT is on exactly while a gate is.",
    covers="c-out-trailing c-out-in-step",
    when=pwm & ACTIVE,
    then=C_OUT.equals(AOUT | BOUT),
    witness=fell(C_OUT) & undisturbed,
)
always(
    "pwm-pulses-start-after-the-dead-time",
    "In PWM drive it is a pulse's end that moves: each starts a whole half period after the last.",
    covers="c-out-trailing pwm-fixed-frequency",
    when=pwm & rose(BOUT) & since(undisturbed, rose(AOUT)),
    then=~within(rose(AOUT), p.T_HALF),
)
always(
    "llc-c-out-ends-with-the-gate",
    "In LLC drive it is C_OUT's start that moves: it ends as the gate does.",
    covers="c-out-leading c-out-in-step",
    when=llc & fell(C_OUT) & undisturbed,
    then=fell(AOUT) | fell(BOUT),
)
always(
    "sync-switches-keep-to-their-half",
    "In synchronous drive AOUT is high only while UVS/SYN is positive, and BOUT low only while it is not.",
    covers="select-sync sync-aout sync-bout sync-edges",
    when=sync & powered,
    then=implies(AOUT, positive) & implies(~BOUT, ~positive),
    witness=~BOUT,
)
in_range = rose(positive) & before(held(sync & ~BOUT, p.T_HALF_SYNC))
locked = since(ACTIVE & positive, in_range) & ~held(positive, p.T_HALF)
"""This positive half cycle began with a crossing in the sync range, and is still within it."""
always(
    "sync-locks",
    "At full duty, AOUT turns on one dead time after a crossing in the sync range.",
    covers="sync-locks sync-aout",
    when=locked & LEDS_ON & full_power & held(positive, p.T_DEAD),
    then=AOUT,
)
falls_in_range = fell(positive) & before(held(sync & AOUT, p.T_HALF_SYNC))
always(
    "sync-locks-to-both-crossings",
    "At full duty, BOUT's switch turns on one dead time after a falling crossing in the sync range.",
    covers="sync-locks sync-bout",
    when=since(ACTIVE & ~positive, falls_in_range)
    & ~held(~positive, p.T_HALF)
    & LEDS_ON
    & full_power
    & held(~positive, p.T_DEAD),
    then=~BOUT,
)
always(
    "sync-pulses-end-at-the-crossing",
    "In lock it is a pulse's start that moves: once on, AOUT stays on until the zero crossing.",
    covers="sync-edges c-out-leading",
    when=locked & undisturbed & before(AOUT),
    then=AOUT & C_OUT,
)

# Soft start and regulation

always(
    "comp-follows-soft-start",
    "During soft start COMP is never above SST/BCOM.",
    covers="soft-start-clamp",
    when=soft_start & ~forced(COMP),
    then=COMP <= SST_BCOM,
    witness=COMP > 0,
)
always(
    "soft-start-takes-its-time",
    "Soft start lasts no less and no more than I_SSC needs to charge C_SST to V_SST_TH.",
    covers="soft-start-ramp soft-start-end",
    when=ACTIVE,
    then=choose(running, held(ACTIVE, lowest(p.T_SOFTSTART)), ~held(ACTIVE, highest(p.T_SOFTSTART))),
    witness=running,
)
regulating = running & LEDS_ON & ~forced(COMP) & (VSNS < p.V_VSNS_TH)
too_dim = regulating & (shortfall >= CLEAR_ERROR)
too_bright = regulating & (shortfall <= -CLEAR_ERROR)
SLOWEST_CORRECTION = lowest(p.GM_AMP * CLEAR_ERROR / p.C_COMP)
always(
    "low-current-raises-comp",
    "With ISNS, of either sign, under the reference that BRTA sets, COMP rises until it tops out.",
    covers="current-regulation isns-rectified brta-reference",
    when=too_dim,
    then=(change(COMP, too_dim) >= SLOWEST_CORRECTION * duration(too_dim)) | (COMP >= p.V_COMP_MAX),
)
always(
    "high-current-lowers-comp",
    "With ISNS over that reference, COMP falls until it bottoms out.",
    covers="current-regulation isns-rectified brta-reference",
    when=too_bright,
    then=(change(COMP, too_bright) <= -SLOWEST_CORRECTION * duration(too_bright)) | (COMP <= 0),
)
always(
    "comp-slew-is-limited",
    "The amplifier moves COMP no faster than I_AMP allows.",
    covers="amplifier-limit",
    when=regulating,
    then=magnitude(change(COMP, regulating)) <= highest(p.I_AMP / p.C_COMP) * duration(regulating),
)
clamping = running & ~forced(COMP) & (VSNS >= p.V_VSNS_TH)
always(
    "over-voltage-pulls-comp-down",
    "While VSNS is at its threshold, COMP never rises, whatever the amplifier asks for.",
    covers="over-voltage-clamp",
    when=clamping,
    then=change(COMP, clamping) <= 0,
)

# Dimming

always(
    "dimming-stops-all-outputs",
    "While the LEDs are off, so are all three switches.",
    covers="dimming-gates-outputs",
    when=~LEDS_ON,
    then=switches_off,
    witness=ACTIVE,
)
always(
    "direct-dimming-follows-dim",
    "With FAULT strapped high, and in soft start, the LEDs are on exactly while DIM is high.",
    covers="select-direct dim-threshold",
    when=soft_start | (running & direct),
    then=LEDS_ON.equals(dim_high),
    witness=running & ~dim_high,
)
always(
    "acu-brite-follows-its-integrator",
    "In ACU_BRITE the LEDs are on exactly while SST/BCOM is over its threshold. At it, DIM decides.",
    covers="select-acu-brite acu-threshold soft-start-end",
    when=running & ~direct,
    then=LEDS_ON.equals(choose(dim_high, SST_BCOM >= p.V_SST_TH, SST_BCOM > p.V_SST_TH)),
    witness=LEDS_ON & ~dim_high,
)
owed, repaid = running & dim_high & (shortfall >= 0), running & ~dim_high
always(
    "acu-brite-charges-on-demand",
    "SST/BCOM never falls while DIM is high and ISNS is under its reference.",
    covers="acu-charge",
    when=owed,
    then=change(SST_BCOM, owed) >= 0,
)
wanting = running & dim_high & (shortfall >= CLEAR_ERROR)
always(
    "acu-brite-integrates-the-shortfall",
    "After soft start, with DIM high and too little current, SST/BCOM rises until it tops out.",
    covers="acu-charge soft-start-end",
    when=wanting,
    then=(change(SST_BCOM, wanting) >= lowest(p.GM_ACU * CLEAR_ERROR / p.C_SST) * duration(wanting))
    | (SST_BCOM >= p.V_VDD),
)
always(
    "acu-brite-discharges-on-current",
    "SST/BCOM never rises while DIM is low.",
    covers="acu-discharge",
    when=repaid,
    then=change(SST_BCOM, repaid) <= 0,
)

# Faults

short = current > p.V_SC_TH
too_much, too_high, too_little = current > p.V_OC_TH, VSNS >= p.V_VSNS_TH, current < p.V_ISNS_TH
uvs_high = magnitude(UVS_SYN) >= p.V_UVS_TH
too_low = ~choose(reading("uvs-with-ac", "peak"), lately(ACTIVE, uvs_high, 2 * p.T_HALF), uvs_high)
over_current, over_voltage, under_voltage = (within(each, p.T_HOLD) for each in (too_much, too_high, too_low))
current_held, voltage_held, low_held = (
    lately(ACTIVE, each, p.T_HOLD) for each in (too_much, too_high, too_low)
)
"""The same, where only what the active chip has seen counts."""
LONGEST_COUNT = (2 * p.N_FAULT + 1) * SLOWEST_CLOCK
"""A periodic reset can discard a nearly full count."""
SHORTEST_COUNT = (p.N_FAULT - 1) * FASTEST_CLOCK
timed_out = held(ACTIVE, (p.N_START + 1) * SLOWEST_CLOCK)
armed = timed_out & LEDS_ON

always(
    "short-circuit-trips-at-once",
    "From the end of the reset on, ISNS over V_SC_TH flags a fault at once.",
    covers="short-circuit",
    when=started & short,
    then=~FAULT,
)
always(
    "fault-holds-until-recycled",
    "Once FAULT is low it stays low, with every switch off, until ENABLE or the power is cycled.",
    covers="fault-latch",
    when=since(powered, ~FAULT),
    then=~FAULT & switches_off,
    witness=~short & sync,
)
for name, text, covers, cause in (
    ("over-current", "An over-current", "over-current over-current-hold", current_held),
    ("over-voltage", "An over-voltage", "over-voltage over-voltage-hold", voltage_held),
    ("open-led", "After the time-out, an open LED", "open-led start-up-timeout", too_little & armed),
    ("under-voltage", "After the time-out, an under-voltage", "under-voltage", low_held & armed),
):
    always(
        f"{name}-trips-in-time",
        f"{text} does not last for two full counts without latching the chip off.",
        covers=f"{covers} periodic-reset",
        when=ACTIVE & cause,
        then=~held(ACTIVE & cause, LONGEST_COUNT),
        witness=held(ACTIVE & cause, SHORTEST_COUNT),
    )

COUNTS = (OC_COUNT, OV_COUNT, OPEN_COUNT, UV_COUNT)
always(
    "only-a-short-or-a-full-count-trips",
    "FAULT falls only on a short circuit, or as a counter reaches N_FAULT.",
    covers="fault-clock short-circuit",
    when=fell(FAULT) & ~short,
    then=any_of(*(each >= p.N_FAULT for each in COUNTS)),
)
for counter, name, covers, cause in (
    (OC_COUNT, "over-current", "over-current-hold", over_current),
    (OV_COUNT, "over-voltage", "over-voltage-hold", over_voltage),
    (OPEN_COUNT, "open-led", "open-led-restart", too_little),
    (UV_COUNT, "under-voltage", "under-voltage-hold under-voltage-ac", under_voltage),
):
    always(
        f"{name}-needs-its-cause",
        f"{counter} fills only if its cause, with its hold, has lasted without a break for a full count.",
        covers=covers,
        when=fell(FAULT) & (counter >= p.N_FAULT),
        then=held(cause, SHORTEST_COUNT),
    )
always(
    "open-led-is-blanked-at-start-up",
    "Neither an open LED nor an under-voltage is counted until N_START clocks can have passed.",
    covers="start-up-timeout",
    when=ACTIVE & ((OPEN_COUNT > 0) | (UV_COUNT > 0)),
    then=held(ACTIVE, p.N_START * FASTEST_CLOCK),
)

# In every drive, the fault counts keep step with the start-up counter.

past_the_time_out = since(ACTIVE, fell(CLOCKS >= p.N_START - 1) | (CLOCKS >= p.N_START))
counting = past_the_time_out & LEDS_ON
for counter, name, covers, cause, gate in (
    (OC_COUNT, "over-current", "over-current-hold", current_held, ACTIVE),
    (OV_COUNT, "over-voltage", "over-voltage-hold", voltage_held, ACTIVE),
    (OPEN_COUNT, "open-led", "open-led-restart", too_little, counting),
    (UV_COUNT, "under-voltage", "under-voltage-hold", low_held, counting),
):
    lasting = gate & cause & (CLOCKS > 0)
    always(
        f"{name}-counts-every-clock",
        f"Between periodic resets, {counter} gains one for each clock while its cause, with its hold, lasts.",
        covers=f"{name} {covers} fault-clock",
        when=lasting,
        then=change(counter, lasting).equals(change(CLOCKS, lasting)),
        witness=counter > 1,
    )
    always(
        f"{name}-count-goes-with-its-cause",
        f"{counter} is cleared as soon as its cause, with its hold, has gone.",
        covers=covers,
        when=ACTIVE & ~cause,
        then=counter <= 0,
        witness=before(counter > 0),
    )
always(
    "full-count-trips",
    "A counter that reaches N_FAULT flags the fault at once, in soft start too.",
    covers="fault-clock",
    when=any_of(*(each >= p.N_FAULT for each in COUNTS)),
    then=~FAULT,
    witness=before(soft_start),
)
always(
    "periodic-reset-clears-the-counts",
    "As the start-up counter wraps round, every fault count starts again, with the LEDs off too.",
    covers="periodic-reset",
    when=ACTIVE & (CLOCKS <= 0),
    then=all_of(*(each <= 1 for each in COUNTS)),
    witness=past_the_time_out,
)
always(
    "open-led-count-starts-after-the-time-out",
    "The first clock that can count an open LED is the one after the N_START-th.",
    covers="start-up-timeout",
    when=ACTIVE & (OPEN_COUNT > 0),
    then=before(past_the_time_out),
)
dark = ACTIVE & ~LEDS_ON & (CLOCKS > 0)
always(
    "dimming-pauses-the-low-counts",
    "While the LEDs are off, neither an open LED nor an under-voltage is counted.",
    covers="open-led under-voltage",
    when=dark,
    then=(change(OPEN_COUNT, dark) <= 0) & (change(UV_COUNT, dark) <= 0),
    witness=past_the_time_out,
)

# In undimmed LLC drive each clock shows as a fall of BOUT, so the counts can be stated exactly.

clock = fell(BOUT) & ~rose(ACTIVE)
clock_shows = llc & LEDS_ON
never_dimmed = since(clock_shows, rose(ACTIVE))
always(
    "start-up-counter-counts-every-clock",
    "Up to N_RESET, the start-up counter is the number of cycles since the reset.",
    covers="start-up-timeout periodic-reset por-clears",
    when=never_dimmed & (count(clock, ~ACTIVE) <= p.N_RESET - 1),
    then=CLOCKS.equals(count(clock, ~ACTIVE)),
    witness=CLOCKS >= p.N_RESET - 1,
)
for counter, name, raw, cause in (
    (OC_COUNT, "over-current", too_much, over_current),
    (OV_COUNT, "over-voltage", too_high, over_voltage),
):
    late = count(clock, ~(clock_shows & raw & (CLOCKS < p.N_RESET - 1)))
    always(
        f"{name}-trips-no-later-than-256",
        f"Between periodic resets, the chip does not outlast the 256th clock of an {name}.",
        covers=f"{name} fault-clock",
        when=ACTIVE & raw,
        then=late < p.N_FAULT,
        witness=late >= p.N_FAULT - 1,
    )
    always(
        f"{name}-trips-no-sooner-than-256",
        f"{counter} is never ahead of the clocks for which its cause has lasted.",
        covers=f"{name} fault-clock",
        when=never_dimmed,
        then=counter <= count(clock, ~cause),
        witness=counter >= p.N_FAULT - 1,
    )

# Progress

always(
    "starts-and-switches",
    "In LLC drive with DIM high and no fault, AOUT fires within a cycle of the reset's end, and keeps on.",
    covers="por-time dim-threshold gates-alternate",
    when=held(ACTIVE & llc & direct & dim_high, 2 * p.T_HALF),
    then=within(AOUT, 2 * p.T_HALF),
)

# Hazards: what a designer would expect, and the datasheet does not deliver.

hazard(
    "sleep-keeps-the-p-switch-off",
    "Sleep turns both synchronous switches off. In fact BOUT's pull-down turns its switch on.",
    covers="sync-bout sleep",
    when=before(sync & ACTIVE) & ~awake,
    then=BOUT,
)
hazard(
    "dimmed-over-current-trips",
    "An over-current in every burst trips in the end. In fact each pause over T_HOLD clears the count.",
    covers="over-current over-current-hold",
    when=count(AOUT, ~started | (LEDS_ON & ~too_much)) >= 2 * p.N_FAULT,
    then=~FAULT,
)
hazard(
    "regulated-sine-does-not-trip",
    "A sine whose mean is regulated is no fault. In fact its peak is over V_OC_TH at full scale.",
    covers="over-current current-regulation",
    when=fell(FAULT) & (OC_COUNT >= p.N_FAULT),
    then=~since(started & (current <= round(math.pi / 2, 3) * p.V_ISNS_REF), rose(started)),
)
hazard(
    "soft-start-ends-before-the-time-out",
    "Soft start is over before a start can fail. In fact a large C_SST outlasts the count.",
    covers="start-up-timeout soft-start-ramp",
    when=fell(FAULT) & (OPEN_COUNT >= p.N_FAULT),
    then=~before(soft_start),
    applies=reading("failed-start-time", "counted"),
)
hazard(
    "dim-low-stops-the-output",
    "DIM low stops the output, as its description says. In fact ACU_BRITE first repays what it owes.",
    covers="dim-threshold acu-threshold",
    when=DIM < lowest(p.V_DIM_RANGE),
    then=switches_off,
)

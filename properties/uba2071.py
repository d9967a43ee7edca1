"""What the UBA2071 datasheet (Rev. 01) promises, in terms of its pins.

PRE_CHARGING, IGNITED, STOPPED, LOOP_CLOSED, LAMPS_OFF and FAULT_TIMER are not pins. Properties here tie each
to the pins, and the rest use them as shorthand.
"""

from backlit.language import (
    Expr,
    Properties,
    analog,
    any_of,
    before,
    change,
    choose,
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
    p,
    reading,
    rose,
    since,
    within,
)

VDD, EN, IFB, VFB, PWMA, PWMD = analog("VDD EN IFB VFB PWMA PWMD")
SH_STEP, NONFAULT_SINK, COMM_SINK = analog("SH_STEP NONFAULT_SINK COMM_SINK")
CT, CIFB, CVFB, CSWP, COMM, IDD, ICLAMP = analog("CT CIFB CVFB CSWP COMM IDD ICLAMP")
GL, GH, NONFAULT, PWMD_OUT = logic("GL GH NONFAULT PWMD_OUT")
PRE_CHARGING, IGNITED, STOPPED = logic("PRE_CHARGING IGNITED STOPPED")
LOOP_CLOSED, LAMPS_OFF, FAULT_TIMER = logic("LOOP_CLOSED LAMPS_OFF FAULT_TIMER")

properties = Properties()
always, hazard = properties.always, properties.hazard

# The datasheet's terms, as they can be told from the pins.

alive = VDD >= p.V_ALIVE
supplied = since(alive & ~((VDD < p.V_STOP) & GL), VDD > p.V_STARTUP)
ct_shorted = forced(CT) & (CT < p.V_CT_SHORT)
started = since(supplied & ~((EN < p.V_EN_L) & GL), (EN > p.V_EN_H1) & ~ct_shorted)
asked_to_stop = (VDD < p.V_STOP) | (EN < p.V_EN_L)

oscillating = PRE_CHARGING | IGNITED
switching = IGNITED & ~LAMPS_OFF
current = magnitude(IFB)
master = p.C_CPWM > 0
asks_for_dark = choose(master, PWMD_OUT, since(PWMD >= p.V_PWMD_L, PWMD > p.V_PWMD_H))

COMM_MARGIN = 1e-6
"""Amperes past its level, at which the mean on COMM is stated."""
SLACK = 10e-9
"""Seconds, for the rounding of a ramp's rate."""


def lasted(phase: Expr, seconds: Expr) -> Expr:
    """`phase` went on until this instant, for at least `seconds`."""
    return before(phase) & ~within(rose(phase), seconds)


# The gates

always(
    "gates-never-overlap",
    "GL and GH are never high together.",
    covers="gates-alternate",
    when=GL | GH,
    then=~(GL & GH),
)
always(
    "non-overlap-kept",
    "A gate is high only when the other has been low for T_NO, in every mode.",
    covers="non-overlap",
    when=GL | GH,
    then=implies(GL, ~within(GH, p.T_NO)) & implies(GH, ~within(GL, p.T_NO)),
    witness=STOPPED,
)
always(
    "gh-follows-gl",
    "GH never fires twice without GL, which charges its supply, and so never first after lamps-off.",
    covers="gates-alternate sweep-up",
    when=GH,
    then=(count(GH, GL) <= 1) & since(oscillating & ~LAMPS_OFF, GL),
)
always(
    "gates-keep-switching",
    "With the lamps on, the gates are never both low for longer than T_NO.",
    covers="gates-alternate non-overlap sweep-up",
    when=held(switching, p.T_NO),
    then=within(GL | GH, p.T_NO),
)
always(
    "frequency-stays-in-range",
    "After pre-charge, only lamps-off or a stop takes a GH pulse outside the two frequency limits.",
    covers="frequency-range",
    when=switching & (GH | fell(GH)),
    then=~held(GH, p.T_HALF_MAX - p.T_NO) & implies(fell(GH), ~within(rose(GH), p.T_HALF_MIN - p.T_NO)),
    witness=fell(GH),
)

# Supply and enable

always(
    "runs-only-when-started",
    "With CT not shorted, the chip runs from VDD and EN passing their levels until one is low at GL high.",
    covers="start-up lockout enable-low enable-pre-charge ct-short",
    when=started | oscillating | STOPPED,
    then=started.equals(oscillating | STOPPED),
    witness=asked_to_stop,
)
idle = alive & ~oscillating
always(
    "idle-chip-holds-gl-high",
    "Once a stop has taken effect GH is low, and after T_NO GL is high, for as long as there is a supply.",
    covers="idle-gl-high fault-timeout",
    when=~oscillating,
    then=~GH & implies(held(idle, p.T_NO), GL),
    witness=STOPPED & GL,
)
always(
    "stop-comes-within-a-cycle",
    "While the lamps are on, a low VDD or EN stops the chip within a switching cycle.",
    covers="lockout enable-low",
    when=asked_to_stop & switching,
    then=~held(asked_to_stop & switching, p.T_CYCLE),
)
always(
    "open-en-is-off",
    "A chip whose EN is left open does not start.",
    covers="enable-pull-down",
    when=~forced(EN) & ~before(oscillating),
    then=~oscillating,
    witness=VDD > p.V_STARTUP,
)
always(
    "supply-current-tells-state",
    "The chip draws its idle, switching or lamps-off current, as the case is.",
    covers="supply-current",
    when=alive,
    then=IDD.equals(choose(LAMPS_OFF, p.I_VDD_DARK, choose(oscillating, p.I_VDD, p.I_STARTUP))),
    witness=LAMPS_OFF,
)
has_clamp = highest(p.GM_CLAMP) > 0
always(
    "idle-chip-clamps-vdd",
    "The clamp conducts exactly while a UBA2071 is idle with VDD over V_CLAMP, and never on the A.",
    covers="supply-clamp",
    when=alive,
    then=(ICLAMP > 0).equals(has_clamp & ~oscillating & (VDD > p.V_CLAMP)),
    witness=~oscillating & (VDD > p.V_CLAMP),
)

# Pre-charge and ignition

always(
    "pre-charge-pulses-are-long",
    "In pre-charge each GH pulse lasts exactly T_PRE_ON.",
    covers="pre-charge-cycle",
    when=PRE_CHARGING & (GH | fell(GH)),
    then=~held(GH, p.T_PRE_ON) & implies(fell(GH), ~within(rose(GH), p.T_PRE_ON)),
    witness=fell(GH),
)
always(
    "pre-charge-pauses",
    "After a pre-charge GH pulse both gates are low, and COMM says so, for the whole of T_PRE_GAP.",
    covers="pre-charge-cycle comm-switch-off",
    when=since(oscillating, PRE_CHARGING & fell(GH)) & within(PRE_CHARGING & GH, p.T_PRE_GAP),
    then=PRE_CHARGING & ~GL & implies(~GH, COMM.equals(p.V_COMM_OFF)),
)
always(
    "pre-charge-finishes-before-ignition",
    "Ignition begins only with EN over V_EN_H2, as the pause of a whole pre-charge cycle ends.",
    covers="enable-ignition",
    when=rose(IGNITED),
    then=(EN > p.V_EN_H2) & since(oscillating, PRE_CHARGING & GH) & ~within(GH, p.T_PRE_GAP),
)
always(
    "ignition-starts-at-the-top",
    "Ignition begins at the highest frequency, with the loop closed.",
    covers="ignition-sweep",
    when=rose(IGNITED),
    then=LOOP_CLOSED & (CSWP <= 0) & (CVFB <= 0),
)
always(
    "ignition-follows-enable",
    "With EN over its upper level, pre-charge ends within one of its cycles.",
    covers="enable-ignition enable-pre-charge",
    when=PRE_CHARGING & (EN > p.V_EN_H2),
    then=~held(PRE_CHARGING & (EN > p.V_EN_H2), 2 * (p.T_PRE_ON + p.T_NO) + p.T_PRE_GAP),
)
always(
    "enabled-chip-ignites",
    "With EN over its upper level for one pre-charge cycle, a started chip has ignited, or is in STOP.",
    covers="enable-ignition start-up",
    when=held(started & (EN > p.V_EN_H2), 2 * (p.T_PRE_ON + p.T_NO) + p.T_PRE_GAP),
    then=IGNITED | STOPPED,
)

# The loops

always(
    "capacitors-follow-each-other",
    "CVFB is never above CIFB or its limit, nor CSWP above CVFB. With the loop closed CSWP equals CVFB.",
    covers="cvfb-follows-cifb cswp-follows-cvfb cvfb-charge",
    when=IGNITED,
    then=(CVFB <= CIFB) & (CVFB <= p.V_CVFB_MAX) & (CSWP <= CVFB) & implies(LOOP_CLOSED, CSWP >= CVFB),
    witness=CSWP > 0,
)
too_dim, too_bright = (LOOP_CLOSED & each for each in (current <= p.V_CREG - 0.1, current >= p.V_CREG + 0.1))
SLOWEST_CORRECTION = lowest(p.GM_OTA * 0.1 * p.K_IREF / p.C_CIFB)
always(
    "low-current-raises-cifb",
    "With IFB, of either sign, under the reference, CIFB rises at the amplifier's rate until it tops out.",
    covers="current-loop ignition-sweep",
    when=too_dim,
    then=(change(CIFB, too_dim) >= SLOWEST_CORRECTION * duration(too_dim)) | (CIFB >= p.V_CVFB_MAX),
)
always(
    "high-current-lowers-cifb",
    "With IFB over the reference, CIFB falls at that rate until it is empty.",
    covers="current-loop",
    when=too_bright,
    then=(change(CIFB, too_bright) <= -SLOWEST_CORRECTION * duration(too_bright)) | (CIFB <= 0),
)
out_of_range = (IGNITED & (VFB > p.V_OV)) | (LOOP_CLOSED & (VFB < p.V_VFB_OSP))
always(
    "vfb-out-of-range-raises-the-frequency",
    "While VFB is too high, or open, CVFB falls at least as fast as I_CVFB_DCH makes it.",
    covers="over-voltage-control vfb-open-discharge",
    when=out_of_range,
    then=(change(CVFB, out_of_range) <= -lowest(p.I_CVFB_DCH * p.K_IREF / p.C_CVFB) * duration(out_of_range))
    | (CVFB <= 0),
    witness=CVFB > 0,
)
holding = IGNITED & ~LOOP_CLOSED & ~FAULT_TIMER
always(
    "loops-hold-while-dimmed",
    "While the loop is open and there is no fault, CIFB and CVFB do not move.",
    covers="loops-hold",
    when=holding,
    then=change(CIFB, holding).equals(0) & change(CVFB, holding).equals(0),
    witness=LAMPS_OFF & (CVFB > 0),
)

# Dimming

loop_open = IGNITED & ~LOOP_CLOSED
always(
    "dimming-waits-for-lit-lamps",
    "The loop does not open until T_PWM_ENABLE after IFB has reached the lamp-on level.",
    covers="dimming-waits lamps-lit",
    when=loop_open,
    then=held(since(IGNITED, current > p.V_LAMP_ON), p.T_PWM_ENABLE),
)
always(
    "lamps-off-is-at-the-top-frequency",
    "In lamps-off CSWP has swept to 0 V, both gates are low, and COMM tells the slave so.",
    covers="lamps-off sweep-down comm-switch-off",
    when=LAMPS_OFF,
    then=IGNITED & ~LOOP_CLOSED & (CSWP <= 0) & ~GL & ~GH & COMM.equals(p.V_COMM_OFF),
)
always(
    "lamps-are-off-only-on-request",
    "The loop opens, and the lamps stay off, only while PWMD is high.",
    covers="slave-mode master-mode sweep-up",
    when=LAMPS_OFF | (fell(LOOP_CLOSED) & IGNITED),
    then=asks_for_dark,
    witness=~master,
)
sweeping_up = since(loop_open & (CSWP < CVFB), fell(LAMPS_OFF))
always(
    "sweep-up-finishes-first",
    "After lamps-off, the gates switch until CSWP has reached CVFB, whatever PWMD does.",
    covers="sweep-up-finishes sweep-up",
    when=sweeping_up,
    then=~LAMPS_OFF,
    witness=asks_for_dark,
)
dimming_enabled = since(IGNITED, loop_open)
always(
    "pwmd-high-opens-the-loop",
    "Once dimming has begun, PWMD high opens the loop at once, unless the fault timer runs.",
    covers="sweep-down slave-mode",
    when=dimming_enabled & asks_for_dark & ~FAULT_TIMER,
    then=~LOOP_CLOSED,
)
always(
    "pwmd-low-closes-the-loop",
    "With PWMD low, the loop is closed within the longest sweep.",
    covers="sweep-up",
    when=held(IGNITED & ~asks_for_dark, highest(p.T_SWEEP_UP)),
    then=LOOP_CLOSED,
)
always(
    "sweep-down-ends-in-lamps-off",
    "With PWMD high and no fault, the gates stop as soon as the sweep has brought CSWP to 0 V.",
    covers="lamps-off sweep-down",
    when=loop_open & asks_for_dark & ~FAULT_TIMER & (CSWP <= 0),
    then=LAMPS_OFF,
)
always(
    "sweep-up-ends-in-a-closed-loop",
    "With PWMD low, the loop is closed as soon as CSWP has reached CVFB.",
    covers="sweep-up sweep-up-finishes",
    when=IGNITED & ~asks_for_dark & (CSWP >= CVFB),
    then=LOOP_CLOSED,
    witness=before(loop_open),
)
always(
    "master-keeps-its-minimum-duty",
    "A master's PWMD is low for D_PWM_MIN of each period at least, however low PWMA is.",
    covers="master-minimum-duty master-mode",
    when=PWMD_OUT,
    then=master & ~held(PWMD_OUT, p.T_PWM - p.T_PWM_MIN) & ~lately(oscillating, fell(PWMD_OUT), p.T_PWM_MIN),
)
always(
    "full-pwma-gives-full-duty",
    "With PWMA at its top for a period, a master's PWMD stays low.",
    covers="master-mode",
    when=held(PWMA >= p.V_PWMA_MAX, p.T_PWM),
    then=~PWMD_OUT,
    witness=master & oscillating,
)

# Faults

vfb_open = lately(LOOP_CLOSED, VFB < p.V_VFB_OSP, p.T_CYCLE)
over_voltage = lately(IGNITED, VFB > p.V_OV, p.T_OV_HOLD)
hard_switching = since(switching & ~(rose(GH) & (SH_STEP <= p.V_HSW)), rose(GH) & (SH_STEP > p.V_HSW))
ifb_open = held(LOOP_CLOSED & (current < p.V_IFB_OSP), p.T_CYCLE)
over_current = lately(switching, current > p.V_OCD, p.T_CYCLE) & (CSWP <= 0)
arcing = lately(IGNITED, held(IGNITED & (IFB > p.V_ARC), p.T_SPIKE), p.T_ARC_HOLD)
unlit = since(IGNITED & (current <= p.V_LAMP_ON), rose(IGNITED)) & (CSWP >= p.V_CVFB_MAX)
slave_draws = switching & (COMM_SINK >= p.I_COMM_TH + COMM_MARGIN)
slave_signals = since(slave_draws, fell(GH) & since(slave_draws, GL) & (CSWP > 0))
drawn = NONFAULT_SINK > p.I_NONFAULT_TRIG
signalled = since(IGNITED & drawn, LOOP_CLOSED)

INTERNAL_FAULTS = {
    "vfb-open": ("VFB under V_VFB_OSP within the last cycle", vfb_open),
    "over-voltage": ("VFB over V_OV within the last three cycles", over_voltage),
    "hard-switching": ("A step over V_HSW at GH's latest turn-on", hard_switching),
    "comm-fault": ("Current over I_COMM_TH through a COMM pulse", slave_signals),
    "ifb-open": ("IFB under V_IFB_OSP for a cycle", ifb_open),
    "over-current": ("IFB over V_OCD at the highest frequency", over_current),
    "arcing": ("A spike over V_ARC on IFB, for T_ARC_HOLD after it,", arcing),
    "ignition-failure": ("Unlit lamps at the lowest frequency", unlit),
}
for name, (text, cause) in INTERNAL_FAULTS.items():
    always(
        f"{name}-is-a-fault",
        f"{text} runs the fault timer, and keeps the lamps on.",
        covers=f"{name} fault-timer fault-disables-dimming",
        when=cause,
        then=FAULT_TIMER & ~LAMPS_OFF & ~fell(LOOP_CLOSED),
    )
always(
    "external-fault-runs-the-timer",
    "Current from NONFAULT, seen with the loop closed, runs the fault timer through lamps-off.",
    covers="external-fault fault-timer",
    when=signalled,
    then=FAULT_TIMER,
    witness=LAMPS_OFF,
    applies=reading("external-fault-in-lamps-off", "held"),
)
healthy = (
    (VFB >= p.V_VFB_OSP)
    & (VFB <= p.V_OV)
    & (current >= p.V_IFB_OSP)
    & (current <= p.V_OCD)
    & (SH_STEP <= p.V_HSW)
    & (COMM_SINK <= p.I_COMM_TH)
    & (CSWP < p.V_CVFB_MAX)
)
never_faulted = since(IGNITED & healthy, rose(IGNITED))
always(
    "external-fault-leaves-dimming-on",
    "With no fault but one on NONFAULT, PWMD high still opens the loop, and NONFAULT stays high.",
    covers="external-fault-keeps-dimming",
    when=never_faulted & dimming_enabled & asks_for_dark,
    then=~LOOP_CLOSED & NONFAULT,
    witness=FAULT_TIMER | reading("external-fault-in-lamps-off", "cleared"),
)
always(
    "no-fault-without-its-cause",
    "With every pin within its levels since ignition, short of the lowest frequency, no fault is seen.",
    covers="fault-timer",
    when=never_faulted & since(IGNITED & ~drawn, rose(IGNITED)),
    then=~FAULT_TIMER & NONFAULT,
    witness=LAMPS_OFF,
)
always(
    "timer-stops-with-its-cause",
    "With nothing drawn from COMM or NONFAULT, the timer runs only while a fault, with its hold, is there.",
    covers="fault-timer",
    when=FAULT_TIMER & since(IGNITED & ~drawn & (COMM_SINK <= p.I_COMM_TH), rose(IGNITED)),
    then=any_of(vfb_open, over_voltage, hard_switching, ifb_open, over_current, arcing, CSWP >= p.V_CVFB_MAX),
)
always(
    "nonfault-waits-for-the-delay",
    "NONFAULT is low only in STOP, or when the fault timer has run for T_DELAY.",
    covers="fault-output",
    when=alive & ~NONFAULT,
    then=STOPPED | held(FAULT_TIMER, p.T_DELAY),
    witness=~STOPPED,
)
for name, cause in (("over-voltage", over_voltage), ("ifb-open", ifb_open)):
    always(
        f"lasting-{name}-is-signalled-and-stops",
        f"An {name} fault takes NONFAULT low within T_DELAY, and does not outlast T_TIMEOUT.",
        covers="fault-output fault-timeout",
        when=held(cause, p.T_DELAY),
        then=~NONFAULT & ~held(cause, p.T_TIMEOUT),
    )
always(
    "lasting-external-fault-stops",
    "Current from NONFAULT does not outlast T_TIMEOUT, dimmed or not.",
    covers="fault-timeout external-fault",
    when=signalled,
    then=~held(signalled, p.T_TIMEOUT),
    applies=reading("external-fault-in-lamps-off", "held"),
)
far_too_high = IGNITED & (VFB > p.V_OVE)
always(
    "no-stop-without-its-cause",
    "The chip enters STOP only after the whole time-out, or an extra over-voltage that outlasts the filter.",
    covers="fault-timeout ove-filter",
    when=rose(STOPPED),
    then=lasted(FAULT_TIMER, p.T_TIMEOUT) | lasted(far_too_high, p.T_OVE_FILTER),
)
always(
    "stop-holds-until-reset",
    "STOP, with NONFAULT low, lasts until EN or VDD is low.",
    covers="stop-latch",
    when=since(~asked_to_stop, STOPPED),
    then=STOPPED & ~NONFAULT & ~GH,
    witness=healthy,
)
always(
    "extra-over-voltage-stops-quickly",
    "VFB does not stay over V_OVE for T_OVE_ALONE.",
    covers="ove-stop",
    when=far_too_high,
    then=~held(far_too_high, highest(p.T_OVE_ALONE) + SLACK),
)
for name, history, seconds in (
    ("over-voltage", over_voltage, p.T_OVE_AFTER_OV),
    ("hard-switching", hard_switching, p.T_OVE_AFTER_HSW),
):
    always(
        f"extra-over-voltage-is-quicker-after-{name}",
        f"After {seconds} of that fault, VFB does not stay over V_OVE for longer than the filter.",
        covers="ove-history",
        when=far_too_high & held(history, highest(seconds) + SLACK),
        then=~held(far_too_high, p.T_OVE_FILTER),
    )

# COMM

always(
    "comm-carries-the-clock",
    "COMM is at its high level while GH is high, and at its low level while GL is.",
    covers="comm-clock",
    when=GL | GH,
    then=COMM.equals(choose(GH, p.V_COMM_H, p.V_COMM_L)),
)

# Hazards: what a designer would expect, and the datasheet does not deliver.

hazard(
    "enable-low-stops-the-chip",
    "EN low puts the chip in standby. In fact a slave at 0 % duty never raises GL, and so never stops.",
    covers="enable-low lockout",
    when=held(EN < p.V_EN_L, 0.1),
    then=~oscillating,
    applies=reading("stop-in-lamps-off", "waits"),
)
hazard(
    "twelve-volts-starts-the-chip",
    "A UBA2071 starts on the table's 12 V supply. In fact V_STARTUP can be 12.5 V.",
    covers="start-up",
    when=(VDD >= 12) & (EN > p.V_EN_H2) & ~forced(CT),
    then=oscillating | STOPPED,
    applies=highest(p.V_STARTUP) > 12,
)
hazard(
    "over-current-is-a-fault-at-any-frequency",
    "IFB over V_OCD starts the fault timer. In fact it does so only at the highest frequency.",
    covers="over-current",
    when=held(LOOP_CLOSED & (current > p.V_OCD), p.T_CYCLE),
    then=FAULT_TIMER,
)
hazard(
    "negative-arcs-are-seen",
    "An arc of either sign starts the fault timer. In fact only positive spikes are seen.",
    covers="arcing",
    when=held(IGNITED & (IFB < -p.V_ARC), p.T_SPIKE),
    then=FAULT_TIMER,
)
hazard(
    "fault-does-not-light-dimmed-lamps",
    "A slave that is told to keep its lamps off does. In fact a fault disables dimming, which turns them on.",
    covers="fault-disables-dimming slave-mode",
    when=since(IGNITED & asks_for_dark, LAMPS_OFF),
    then=~GL & ~GH,
)

"""What the UCC3974 datasheet (SLUS485A) promises. `ccfl` has what the UCC3972/3 does too.

DIMMED and OPEN_COUNT are not pins. The properties tie them to the inputs on one side, and the outputs on
the other.
"""

from backlit.language import (
    TRUE,
    Properties,
    all_of,
    analog,
    before,
    choose,
    count,
    fell,
    forced,
    held,
    highest,
    implies,
    logic,
    net_count,
    p,
    reading,
    rose,
    since,
    within,
)

from .ccfl import LOCK_TIME, MODE, Channel, Chip, never_dipped, state_channel, state_hazards, state_start_up

VIN, DIM, LFDSYNC, IIN = analog("VIN DIM LFDSYNC IIN")
OUT1, OUT2, DIMMED = logic("OUT1 OUT2 DIMMED")

properties = Properties()
always, hazard, independent = properties.always, properties.hazard, properties.independent

chip = Chip(VIN, rail=VIN, lit=~DIMMED)
lamps = [Channel(chip, "1"), Channel(chip, "2")]
outputs_low = ~OUT1 & ~OUT2
healthy = never_dipped(chip, lamps)

sync_high = LFDSYNC >= p.V_LFDSYNC
dimming = chip.powered & (MODE >= p.V_MODE_LFD)
digital = since(dimming & (sync_high | reading("digital-select", "sampled")), rose(dimming) & sync_high)
analog_dimming = healthy & dimming & ~digital

# Start-up

state_start_up(properties, chip, lamps, lockout="uvlo-turn-on uvlo-turn-off")
always(
    "supply-current-follows-mode",
    "The chip draws its disabled current with MODE under V_MODE_ENABLE, and its full current above.",
    covers="mode-disabled mode-output-off",
    when=chip.powered,
    then=IIN.equals(choose(MODE < p.V_MODE_ENABLE, p.I_IN_OFF, p.I_IN)),
    witness=~chip.enabled & (MODE >= p.V_MODE_ENABLE),
)

# The channels

for lamp, other in (lamps, lamps[::-1]):
    state_channel(properties, chip, lamp, lamps)
    always(
        f"full-duty-has-no-gaps{lamp.id}",
        f"With {lamp.COMP} high for a cycle, {lamp.OUT} stays high, locked or free-running.",
        covers="maximum-duty",
        when=healthy & held(lamp.full_duty, p.T_FREE) & ~DIMMED,
        then=lamp.OUT,
        witness=lamp.crossing,
    )
    always(
        f"full-duty-starts-at-once{lamp.id}",
        f"With {lamp.COMP} high from the moment that MODE enables it, {lamp.OUT} is high from that moment.",
        covers="maximum-duty mode-output-on",
        when=healthy & since(lamp.full_duty, rose(chip.enabled)) & ~DIMMED,
        then=lamp.OUT,
    )
    independent(
        f"other-channel-ignores-fb{lamp.id}",
        f"Two runs that differ only in {lamp.FB} have the same {other.OUT} and {other.COMP}.",
        covers="channels-independent",
        ignored=lamp.FB,
        outputs=[other.OUT, other.COMP],
        during=TRUE,
        trigger=other.OUT & (lamp.FB > p.V_REF),
    )
    always(
        f"clamp-sources-current{lamp.id}",
        f"{lamp.FB} sources up to I_CLAMP_MAX, exactly while {lamp.BUCK} is past V_CLAMP.",
        covers="clamp-current clamp-limit",
        when=healthy & chip.enabled,
        then=(lamp.IFB > 0).equals(lamp.sensed < p.V_CLAMP) & (lamp.IFB <= p.I_CLAMP_MAX),
        witness=lamp.sensed < p.V_CLAMP,
    )

# Open lamp

counts_while_dimmed = reading("count-while-dimmed", "counts")
net_dips = {lamp: net_count(lamp.dipped, lamp.good_cycle, ~chip.armed | ~lamp.locked) for lamp in lamps}
under_the_count = {
    lamp: chip.since_power_up(implies(chip.armed, lamp.locked & (net_dips[lamp] < p.N_OPEN)))
    for lamp in lamps
}

for lamp in lamps:
    always(
        f"only-dips-count{lamp.id}",
        f"In lock, the counter is never ahead of the net number of dips of {lamp.BUCK}.",
        covers="open-lamp-count open-lamp-recount",
        when=under_the_count[lamp] & chip.armed,
        then=(lamp.OPEN_COUNT <= net_dips[lamp]) | outputs_low,
        witness=net_dips[lamp] > 0,
        applies=counts_while_dimmed,
    )
for lamp in lamps:
    always(
        f"trips-no-later-than-sixteen{lamp.id}",
        f"In lock, a net 16 dips of {lamp.BUCK} stop both outputs at once, until the power is cycled.",
        covers="open-lamp-count open-lamp-trip open-lamp-latch mode-detection-on",
        when=chip.latched_by(net_dips[lamp] >= p.N_OPEN),
        then=outputs_low,
        witness=lamp.pulse_due,
    )
for lamp in lamps:
    always(
        f"trips-no-sooner-than-sixteen{lamp.id}",
        f"In lock, {lamp.OUT} runs on until a net count reaches 16, however many dips there are.",
        covers="open-lamp-trip open-lamp-recount mode-blanking",
        when=all_of(*under_the_count.values()) & lamp.pulse_due,
        then=lamp.OUT,
        witness=(net_dips[lamp] >= p.N_OPEN - 1) & (count(lamp.dips, ~chip.armed) > p.N_OPEN),
        applies=counts_while_dimmed,
    )

# The type of dimming

always(
    "dimming-stops-both-outputs",
    "While dimming holds the lamps off, both outputs are low.",
    covers="digital-dimming lfd-turn-on",
    when=DIMMED,
    then=outputs_low,
    witness=before(OUT1 & OUT2),
)
always(
    "no-dimming-under-the-threshold",
    "The lamps are not dimmed while MODE is under V_MODE_LFD, rising or falling.",
    covers="mode-dimming-on",
    when=~dimming,
    then=~DIMMED,
    witness=chip.armed & before(DIMMED),
)
independent(
    "dim-is-ignored-until-enabled",
    "Two runs that differ only in DIM have the same outputs while MODE is under V_MODE_LFD.",
    covers="mode-dimming-on",
    ignored=DIM,
    outputs=[OUT1, OUT2, *(lamp.COMP for lamp in lamps)],
    during=MODE < p.V_MODE_LFD,
    trigger=OUT1 & (DIM < p.V_LFD_VALLEY),
)
always(
    "digital-dimming-follows-dim",
    "If LFDSYNC was high at MODE's latest crossing, the lamps are on exactly while DIM is high.",
    covers="select-digital select-again digital-dimming",
    when=healthy & digital,
    then=DIMMED.equals(DIM < p.V_DIM_HIGH),
    witness=DIMMED & since(chip.powered, analog_dimming),
)
independent(
    "digital-dimming-ignores-lfdsync",
    "Two runs that differ only in LFDSYNC, once digital dimming has been chosen, have the same outputs.",
    covers="select-digital",
    ignored=LFDSYNC,
    outputs=[OUT1, OUT2, DIMMED],
    during=digital,
    trigger=~sync_high,
    applies=reading("digital-select", "sampled"),
)
always(
    "analog-dimming-stays-analog",
    "If LFDSYNC was low at MODE's latest crossing, no DIM or LFDSYNC keeps the lamps off past T_C.",
    covers="select-analog select-again lfd-charge lfd-turn-on",
    when=analog_dimming & DIMMED,
    then=~held(analog_dimming & DIMMED, p.T_C),
    witness=sync_high & since(chip.powered, digital),
)
always(
    "open-dim-is-on",
    "With DIM left open from before MODE's crossing, the lamps are never dimmed.",
    covers="dim-pull-up",
    when=since(dimming & ~forced(DIM), rose(dimming)),
    then=~DIMMED,
)
always(
    "open-lfdsync-selects-analog",
    "An open LFDSYNC is low.",
    covers="lfdsync-pull-down",
    when=rose(dimming) & ~forced(LFDSYNC),
    then=~digital,
)

# Analog dimming

free_running = analog_dimming & ~rose(sync_high)
lamps_come_on = fell(DIMMED) & before(analog_dimming)
at_minimum = free_running & (DIM <= p.V_LFD_VALLEY)

always(
    "lamps-stay-on-through-discharge",
    "Free-running, the lamps stay on for T_D at least, however low DIM is.",
    covers="lfd-discharge lfd-turn-on lfd-minimum-duty",
    when=since(free_running, lamps_come_on) & within(lamps_come_on, p.T_D),
    then=~DIMMED,
    witness=DIM <= p.V_LFD_VALLEY,
)
always(
    "low-dim-ends-the-pulse",
    "With DIM under the foot of the ramp, the lamps stay on for T_D at most.",
    covers="lfd-minimum-duty lfd-discharge",
    when=held(at_minimum, p.T_D),
    then=within(DIMMED, p.T_D),
)
always(
    "low-dim-keeps-lamps-off-through-charge",
    "With DIM under the foot of the ramp, the lamps then stay off for the whole of T_C.",
    covers="lfd-minimum-duty lfd-charge lfd-period",
    when=since(at_minimum, rose(DIMMED) & before(at_minimum)) & within(rose(DIMMED), p.T_C),
    then=DIMMED,
)
always(
    "high-dim-gives-full-duty",
    "With DIM over the top of the ramp, as it is above 3.1 V, the lamps come on within T_C and stay on.",
    covers="lfd-full-duty",
    when=held(analog_dimming & (DIM >= p.V_LFD_PEAK), p.T_C),
    then=~DIMMED,
)
sync_pulse = rose(sync_high) & before(analog_dimming & DIMMED)
always(
    "sync-pulse-turns-lamps-on",
    "A pulse on LFDSYNC while the lamps are off turns them on at once.",
    covers="lfd-sync lfd-turn-on",
    when=analog_dimming & sync_pulse,
    then=~DIMMED,
)
always(
    "fast-sync-takes-over",
    "For T_C after such a pulse, only the next one turns the lamps on.",
    covers="lfd-sync",
    when=lamps_come_on & since(analog_dimming, sync_pulse) & within(sync_pulse, p.T_C),
    then=rose(sync_high),
    witness=before(within(sync_pulse, p.T_C)),
)

# Hazards: what a designer would expect, and the datasheet does not deliver.

state_hazards(properties, chip, lamps[0], has_clamp=TRUE)

hazard(
    "mode-reaches-dimming",
    "MODE's ramp ends with dimming enabled. In fact V_MODE_CLAMP can be under V_MODE_LFD.",
    covers="mode-dimming-on mode-clamp",
    when=chip.ramping & (MODE >= p.V_MODE_CLAMP),
    then=dimming,
)
always(
    "mode-reaches-dimming-if-clamp-allows",
    "On a chip whose V_MODE_CLAMP is not under V_MODE_LFD, MODE enables dimming within its charging time.",
    covers="mode-dimming-on mode-ramp",
    when=held(chip.powered & ~forced(MODE), highest(p.T_DIMMING)) & (p.V_MODE_CLAMP >= p.V_MODE_LFD),
    then=dimming,
)
hazard(
    "dim-low-keeps-lamps-off",
    "DIM low keeps the lamps off. In fact they run at full power until MODE enables dimming.",
    covers="digital-dimming mode-dimming-on",
    when=chip.since_power_up(sync_high & (DIM < p.V_DIM_HIGH) & ~forced(MODE)),
    then=outputs_low,
)
hazard(
    "three-volts-gives-full-duty",
    "DIM above 3 V gives full duty, as its description says. In fact the table wants 3.1 V.",
    covers="lfd-full-duty",
    when=since(dimming & (DIM > 3), rose(dimming)),
    then=~DIMMED,
)
lit_without_a_dip = held(~DIMMED, LOCK_TIME) & ~within(lamps[0].dips, LOCK_TIME)
hazard(
    "dimmed-open-lamp-trips",
    "A lamp that dips whenever it is on trips in the end. In fact the dimmed cycles count back down.",
    covers="open-lamp-trip open-lamp-recount",
    when=count(lamps[0].dips, ~chip.armed | lit_without_a_dip) >= 2 * p.N_OPEN,
    then=outputs_low,
    applies=counts_while_dimmed,
)

"""What the UCC3972/3 datasheet promises, in terms of its pins alone. `ccfl` has what the UCC3974 does too."""

from backlit.language import (
    TRUE,
    Properties,
    analog,
    before,
    change,
    choose,
    count,
    fitted,
    forced,
    held,
    highest,
    implies,
    lowest,
    p,
    reading,
)

from .ccfl import MODE, Channel, Chip, state_channel, state_hazards, state_start_up

VDD, VBAT, VDD_LEVEL, IDD = analog("VDD VBAT VDD_LEVEL IDD")

properties = Properties()
always, hazard = properties.always, properties.hazard

supply = VDD - choose(fitted(p.R_VDD), (p.I_DD + p.I_GATE) * p.R_VDD, 0)
chip = Chip(supply, rail=VBAT, lit=TRUE)
lamp = Channel(chip)
OUT, COMP, IFB = lamp.OUT, lamp.COMP, lamp.IFB

state_start_up(properties, chip, [lamp], lockout="uvlo-turn-on uvlo-turn-off lockout-output-low")
state_channel(properties, chip, lamp, [lamp])

# Supply

always(
    "lockout-pulls-comp-low",
    "In lockout COMP is at 0 V.",
    covers="lockout-comp-low",
    when=~chip.powered & ~forced(COMP),
    then=COMP <= 0,
    witness=before(chip.enabled),
)
floating = chip.powered & (MODE < p.V_MODE_OUTPUT) & ~forced(COMP)
always(
    "low-mode-lets-go-of-comp",
    "With MODE under V_MODE_OUTPUT, COMP stays where it was, whatever FB does.",
    covers="mode-amplifier-off",
    when=floating,
    then=change(COMP, floating).equals(0),
    witness=(COMP > p.V_CREST) & (lamp.FB > p.V_REF),
    applies=~fitted(p.C_FB),
)
always(
    "shunt-holds-supply",
    "In every mode the shunt keeps the chip's supply at or under V_SHUNT, by drawing more current.",
    covers="shunt shunt-always-on",
    when=chip.powered,
    then=(VDD_LEVEL <= p.V_SHUNT) & (IDD >= p.I_DD) & implies(VDD <= p.V_SHUNT, IDD <= p.I_DD),
    witness=(VDD > p.V_SHUNT) & (MODE < p.V_MODE_OUTPUT),
)

# PWM

always(
    "every-cycle-has-an-off-time",
    "OUT is low at each zero crossing, and never high for a whole free-running period.",
    covers="maximum-duty",
    when=lamp.crossing | OUT,
    then=~(lamp.crossing & OUT) & ~held(OUT, p.T_FREE),
    witness=lamp.crossing & before(OUT),
)

# Open lamp

forgiven = lamp.good_cycle & reading("seven-cycles", "consecutive")
dips = count(lamp.dipped, ~chip.armed | ~lamp.locked | forgiven)

always(
    "trips-no-later-than-seven",
    "In lock, the seventh dip in a row takes OUT low at once, and only cycling the power brings it back.",
    covers="open-lamp-count open-lamp-trip open-lamp-latch mode-detection-on",
    when=chip.latched_by(dips >= p.N_OPEN),
    then=~OUT,
    witness=lamp.pulse_due,
)
always(
    "trips-no-sooner-than-seven",
    "In lock, the chip runs on for as long as there have been fewer than seven dips in a row.",
    covers="open-lamp-trip open-lamp-recount mode-blanking",
    when=chip.since_power_up(implies(chip.armed, lamp.locked & (dips < p.N_OPEN))) & lamp.pulse_due,
    then=OUT,
    witness=dips >= p.N_OPEN - 1,
)

# Clamp

has_clamp = highest(p.I_CLAMP) > 0
always(
    "clamp-sources-current",
    "FB sources I_CLAMP with BUCK at V_CLAMP, more beyond it and less short of it, in blanking too.",
    covers="clamp-current",
    when=chip.powered,
    then=(IFB >= p.I_CLAMP).equals(lamp.sensed <= p.V_CLAMP)
    & (IFB > p.I_CLAMP).equals(lamp.sensed < p.V_CLAMP),
    witness=(lamp.sensed < p.V_CLAMP) & ~chip.armed,
    applies=has_clamp,
)
always(
    "no-clamp-current",
    "FB sources no current, however far BUCK swings.",
    covers="clamp-current",
    when=chip.powered,
    then=IFB <= 0,
    witness=lamp.sensed < p.V_CLAMP,
    applies=~has_clamp,
)

# Hazards: what a designer would expect, and the datasheet does not deliver.

state_hazards(properties, chip, lamp, has_clamp)
hazard(
    "blanking-lasts-as-printed",
    "Blanking lasts 1 s for each 10 µF. In fact it can be 0.64 s; `blanking-lasts` has the bound that holds.",
    covers="blanking-time",
    when=chip.ramping & chip.armed,
    then=held(chip.enabled, p.C_MODE / 10e-6),
)
hazard(
    "test-swing-synchronises",
    "The 2 V swing of the table's test synchronises OUT. In fact a cold chip may need 2.4 V.",
    covers="synchronised zero-detect",
    when=before(lamp.sensed <= -2) & (lamp.sensed >= 0),
    then=~OUT,
    applies=lowest(p.V_ZERO) < -2,
)

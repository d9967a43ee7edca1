"""What the UCC3972/3 datasheet promises. `ccfl` has what the UCC3974 does too."""

from backlit.language import (
    TRUE,
    Properties,
    about,
    analog,
    before,
    choose,
    clamp,
    count,
    fitted,
    held,
    iff,
    implies,
    maximum,
    minimum,
    p,
    reading,
    variant,
)

from . import ccfl
from .ccfl import EARLY, MODE

VDD, VBAT, VDD_LEVEL, IDD, OUT_LEVEL = analog("VDD VBAT VDD_LEVEL IDD OUT_LEVEL")

properties = Properties()
always, hazard, term = properties.always, properties.hazard, properties.term

supply = term(
    "supply",
    "VDD, less what the chip's own current and the gate charge drop across any R_VDD.",
    VDD - choose(fitted(p.R_VDD), (p.I_DD + p.I_GATE) * p.R_VDD, 0),
)
chip = ccfl.Chip(properties, supply, rail=VBAT)
(lamp,) = chip.channels
OUT, IFB = lamp.OUT, lamp.IFB

ccfl.state_start_up(chip, lockout="uvlo-turn-on uvlo-turn-off lockout-output-low")

# Supply

through_resistor = (VDD - p.V_SHUNT) / choose(fitted(p.R_VDD), p.R_VDD, p.R_SHUNT)
always(
    "shunt-holds-supply",
    "In every mode the shunt holds the chip's supply at V_SHUNT, and draws what the excess drives through "
    "R_VDD or its own resistance. Short of that the chip draws I_DD, and nothing in lockout.",
    covers="shunt shunt-always-on uvlo-turn-on uvlo-turn-off",
    when=TRUE,
    then=VDD_LEVEL.equals(clamp(supply, 0, p.V_SHUNT))
    & about(IDD, choose(chip.powered, maximum(through_resistor, p.I_DD), 0)),
    witness=(supply > p.V_SHUNT) & (MODE < p.V_MODE_OUTPUT),
)
always(
    "output-level-is-clamped",
    "OUT's high level is the chip's supply, but no more than V_OUT_HIGH.",
    covers="output-levels",
    when=TRUE,
    then=OUT_LEVEL.equals(minimum(clamp(supply, 0, p.V_SHUNT), p.V_OUT_HIGH)),
    witness=OUT & (supply > p.V_OUT_HIGH),
)

# Amplifier and PWM

ccfl.state_amplifier(chip, lamp, drives=chip.enabled, dims="analog-dimming low-frequency-dimming")
ccfl.state_released_comp(
    chip,
    lamp,
    drives=chip.enabled,
    leakage=p.I_COMP_OFF,
    in_lockout="lockout-comp-low mode-amplifier-off mode-output-on",
    let_go="mode-amplifier-off mode-output-on",
)
ccfl.state_pwm(chip, lamp)
always(
    "every-cycle-has-an-off-time",
    "OUT is low at each zero crossing, and never high for a whole free-running period.",
    covers="maximum-duty",
    when=lamp.crossing | OUT,
    then=~(lamp.crossing & OUT) & ~held(OUT, p.T_FREE),
    witness=lamp.crossing & before(OUT),
)

# Open lamp

consecutive = reading("seven-cycles", "consecutive")
ccfl.state_latch(chip)
ccfl.state_counter(chip, lamp, forgiven=choose(consecutive, p.N_OPEN, 0))
dips = term(
    "dips_in_a_row",
    "The cycles with a dip since the last that cleared the count, with detection on and the tank in lock.",
    count(lamp.dipped, ~chip.armed | ~lamp.locked | (lamp.good_cycle & consecutive)),
)
always(
    "trips-no-later-than-seven",
    "In lock with detection on, the seventh dip in a row takes OUT low at once, and only cycling the power "
    "brings it back.",
    covers="open-lamp-count open-lamp-recount open-lamp-trip open-lamp-latch mode-detection-on buck-divider",
    when=chip.latched_by(dips >= p.N_OPEN),
    then=~OUT,
    witness=lamp.pulse_due,
)
always(
    "trips-no-sooner-than-seven",
    "In lock, the chip runs on for as long as there have been fewer than seven dips in a row.",
    covers="open-lamp-count open-lamp-trip open-lamp-recount mode-blanking mode-detection-on buck-divider",
    when=chip.since_power_up(implies(chip.armed, lamp.locked & (dips < p.N_OPEN))) & lamp.pulse_due,
    then=OUT,
    witness=dips >= p.N_OPEN - 1,
)

# Clamp

has_clamp = variant("ucc3973", "ucc2973", "ucc1973")
clamp_line = p.I_CLAMP + p.GM_CLAMP * (p.V_CLAMP - lamp.sensed)
always(
    "clamp-sources-current",
    "In every mode but lockout FB sources I_CLAMP with BUCK at V_CLAMP, and GM_CLAMP more or less for each "
    "volt beyond or short of it.",
    covers="clamp-current buck-divider",
    when=TRUE,
    then=about(IFB, choose(chip.powered, maximum(clamp_line, 0), 0))
    & implies(chip.powered, iff(IFB >= p.I_CLAMP, lamp.sensed <= p.V_CLAMP))
    & implies(chip.powered, iff(IFB > p.I_CLAMP, lamp.sensed < p.V_CLAMP)),
    witness=(lamp.sensed < p.V_CLAMP) & chip.enabled & ~chip.armed,
    applies=has_clamp,
)
always(
    "no-clamp-current",
    "FB sources no current, however far BUCK swings.",
    covers="clamp-current",
    when=TRUE,
    then=IFB.equals(0),
    witness=chip.enabled & (lamp.sensed < p.V_CLAMP),
    applies=~has_clamp,
)

# Hazards: what a designer would expect, and the datasheet does not deliver.

ccfl.state_hazards(chip, lamp, has_clamp)
hazard(
    "blanking-lasts-as-printed",
    "Blanking can be shorter than the printed 1 s for each 10 µF: as short as 0.64 s.",
    covers="blanking-time",
    when=chip.ramping & chip.armed,
    then=held(chip.enabled, EARLY * p.C_MODE / 10e-6),
)
hazard(
    "test-swing-synchronises",
    "Under 0 °C the 2 V swing of the table's test may not synchronise OUT: a chip can need 2.4 V.",
    covers="synchronised zero-detect",
    when=before(lamp.sensed <= -2) & (lamp.sensed >= 0),
    then=~OUT,
    applies=variant("ucc2972", "ucc2973", "ucc1972", "ucc1973"),
)

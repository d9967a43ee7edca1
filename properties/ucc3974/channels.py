"""The two converters, each with its own amplifier, oscillator, clamp and up/down counter."""

from backlit.language import (
    TRUE,
    about,
    all_of,
    before,
    choose,
    clamp,
    count,
    fell,
    held,
    iff,
    implies,
    net_count,
    p,
    reading,
    rose,
    since,
    within,
)

from .. import ccfl
from ..ccfl import MODE
from .terms import DIMMED, always, chip, digital, hazard, independent, lamps, term

driving = term("driving", "Drive is enabled, and the chip has not tripped.", chip.enabled & ~chip.tripped)
clamping = term(
    "clamping",
    "MODE has the internal circuits on, and the chip has not tripped.",
    chip.powered & (MODE >= p.V_MODE_ENABLE) & ~chip.tripped,
)

for lamp, other in (lamps, lamps[::-1]):
    ccfl.state_amplifier(chip, lamp, drives=driving)
    ccfl.state_released_comp(
        chip, lamp, drives=driving, leakage=0, in_lockout="uvlo-turn-off", let_go="mode-output-off"
    )
    ccfl.state_pwm(chip, lamp)
    always(
        f"full-duty-has-no-gaps{lamp.id}",
        f"With {lamp.COMP} high for a cycle, {lamp.OUT} stays high, locked or free-running, unless it is "
        "dimmed. This holds until a tank dips with detection on.",
        covers="maximum-duty",
        when=chip.healthy & held(lamp.full_duty, p.T_FREE) & ~DIMMED,
        then=lamp.OUT,
        witness=lamp.crossing,
    )
    always(
        f"full-duty-starts-at-once{lamp.id}",
        f"With {lamp.COMP} high from the moment that MODE enables it, {lamp.OUT} is high from that moment, "
        "unless it is dimmed. This holds until a tank dips with detection on.",
        covers="maximum-duty mode-output-on",
        when=chip.healthy & since(lamp.full_duty, rose(chip.enabled)) & ~DIMMED,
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
    excess = p.V_CLAMP - lamp.sensed
    always(
        f"clamp-sources-current{lamp.id}",
        f"While the circuits are on, {lamp.FB} sources GM_CLAMP for each volt that {lamp.BUCK} is past "
        "V_CLAMP, up to I_CLAMP_MAX. Otherwise it sources nothing.",
        covers="clamp-current clamp-slope clamp-limit buck-divider mode-disabled mode-output-off",
        when=TRUE,
        then=about(lamp.IFB, choose(clamping, clamp(p.GM_CLAMP * excess, 0, p.I_CLAMP_MAX), 0))
        & iff(lamp.IFB > 0, clamping & (lamp.sensed < p.V_CLAMP)),
        witness=(lamp.sensed < p.V_CLAMP) & chip.enabled & ~chip.armed,
    )

# Open lamp

counts_while_dimmed = reading("count-while-dimmed", "counts")
surely_counts_down = counts_while_dimmed | (~DIMMED & before(~DIMMED) & ~fell(digital))
least_count, most_count, under_the_count = {}, {}, {}

ccfl.state_latch(chip)
for lamp in lamps:
    ccfl.state_counter(chip, lamp, forgiven=choose(counts_while_dimmed, 1, 0))
    restarts = ~chip.armed | ~lamp.locked
    least_count[lamp] = lamp.term(
        "net_dips",
        "The cycles with a dip less those without, never under zero, with detection on and in lock.",
        net_count(lamp.dipped, lamp.good_cycle, restarts),
    )
    most_count[lamp] = lamp.term(
        "unforgiven_dips",
        "The same, except that under the reading `frozen` a dimmed cycle takes nothing off.",
        net_count(lamp.dipped, lamp.good_cycle & surely_counts_down, restarts),
    )
    under_the_count[lamp] = lamp.term(
        "under_the_count",
        "Whenever detection was on since power-up, the tank was in lock and that count under N_OPEN.",
        chip.since_power_up(implies(chip.armed, lamp.locked & (most_count[lamp] < p.N_OPEN))),
    )
    always(
        f"only-dips-count{lamp.id}",
        f"In lock, and until the chip trips, the counter is never ahead of the net dips of {lamp.BUCK}.",
        covers="open-lamp-count open-lamp-recount",
        when=under_the_count[lamp] & chip.armed,
        then=(lamp.OPEN_COUNT <= most_count[lamp]) | (chip.tripped & (lamp.OPEN_COUNT < p.N_OPEN)),
        witness=most_count[lamp] > 0,
    )
    always(
        f"every-dip-counts{lamp.id}",
        f"In lock, and until the chip trips, the counter is never behind the net dips of {lamp.BUCK}.",
        covers="open-lamp-count open-lamp-recount",
        when=chip.armed & ~chip.tripped,
        then=lamp.OPEN_COUNT >= least_count[lamp],
        witness=lamp.good_cycle & (least_count[lamp] > 0),
    )
for lamp in lamps:
    always(
        f"trips-no-later-than-sixteen{lamp.id}",
        f"In lock with detection on, a net 16 dips of {lamp.BUCK} stop both outputs at once, until the power "
        "is cycled.",
        covers="open-lamp-count open-lamp-recount open-lamp-trip open-lamp-latch mode-detection-on "
        "buck-divider",
        when=chip.latched_by(least_count[lamp] >= p.N_OPEN),
        then=chip.outputs_low,
        witness=lamp.pulse_due,
    )
for lamp in lamps:
    always(
        f"trips-no-sooner-than-sixteen{lamp.id}",
        f"In lock, {lamp.OUT} runs on until a net count reaches 16, however many dips there are.",
        covers="open-lamp-count open-lamp-trip open-lamp-recount mode-blanking mode-detection-on "
        "buck-divider",
        when=all_of(*under_the_count.values()) & lamp.pulse_due,
        then=lamp.OUT,
        witness=(most_count[lamp] >= p.N_OPEN - 1) & (count(lamp.dips, ~chip.armed) > p.N_OPEN),
    )

# Hazards: what a designer would expect, and the datasheet does not deliver.

ccfl.state_hazards(chip, lamps[0], has_clamp=TRUE)

lit_without_a_dip = held(~DIMMED, p.T_FREE) & ~within(lamps[0].dips, p.T_FREE)
hazard(
    "dimmed-open-lamp-trips",
    "A lamp that dips whenever it is on may never trip: the dimmed cycles count back down.",
    covers="open-lamp-trip open-lamp-recount",
    when=count(lamps[0].dips, ~chip.armed | lit_without_a_dip) >= 2 * p.N_OPEN,
    then=chip.outputs_low,
    applies=counts_while_dimmed,
)

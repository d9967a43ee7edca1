"""The two gates (§8.4, §8.5), the pre-charge pattern (§8.7) and the COMM clock (§8.13)."""

from backlit.language import (
    about,
    before,
    choose,
    clamp,
    count,
    fell,
    held,
    implies,
    lately,
    minimum,
    p,
    rose,
    since,
    value_at,
    width,
    within,
)

from .terms import (
    COMM,
    CSWP,
    GH,
    GL,
    LAMPS_OFF,
    NONFAULT,
    PRE_CHARGING,
    STOPPED,
    VDD,
    alive,
    always,
    oscillating,
    switching,
    term,
)

driving = term("driving", "The oscillator runs, and the lamps are not dimmed off.", oscillating & ~LAMPS_OFF)
pulse = term("pulse", "A gate is high, and not just held there by an idle chip.", oscillating & (GL | GH))
pausing = term(
    "pausing",
    "A GH pulse of the pre-charge ended less than T_PRE_GAP ago.",
    lately(PRE_CHARGING, GH, p.T_PRE_GAP) & ~GH,
)

# Taking turns

always(
    "gates-never-overlap",
    "GL and GH are never high together.",
    covers="gates-alternate",
    when=GL | GH,
    then=~(GL & GH),
)
always(
    "non-overlap-kept",
    "In every mode, a gate is high only when the other has been low for T_NO. GL waits as long after itself.",
    covers="non-overlap gates-alternate lamps-off lockout idle-gl-high",
    when=GL | GH,
    then=implies(GL, ~within(GH, p.T_NO) & ~within(fell(GL), p.T_NO)) & implies(GH, ~within(GL, p.T_NO)),
    witness=STOPPED,
)
always(
    "gh-follows-gl",
    "GH never fires twice without GL, which charges its supply, and so never first after lamps-off.",
    covers="gates-alternate non-overlap sweep-up lamps-off",
    when=GH,
    then=(count(GH, GL) <= 1) & since(driving, GL),
)
always(
    "gl-follows-gh",
    "GL never fires twice without GH, unless lamps-off or a stop comes between.",
    covers="gates-alternate non-overlap",
    when=since(driving & ~GH, fell(GL)),
    then=~GL,
)
changeover = term(
    "changeover",
    "A gate is high, or lamps-off, a stop or the loss of the supply comes at this instant.",
    GL | GH | rose(LAMPS_OFF) | fell(oscillating) | fell(alive),
)
always(
    "gates-keep-switching",
    "With a supply, and but for lamps-off and the pre-charge pause, "
    "both gates are low only for T_NO after a changeover.",
    covers="gates-alternate non-overlap sweep-up pre-charge-cycle idle-gl-high lamps-off lockout",
    when=alive & ~LAMPS_OFF & ~pausing,
    then=within(changeover, p.T_NO),
    witness=fell(LAMPS_OFF),
)
always(
    "idle-chip-holds-gl-high",
    "Once a stop has taken effect GH is low, and after T_NO GL is high, for as long as there is a supply.",
    covers="idle-gl-high fault-timeout lamps-off",
    when=~oscillating,
    then=~GH & implies(held(alive & ~oscillating, p.T_NO), GL),
    witness=STOPPED & GL,
)
always(
    "turn-off-keeps-its-gl-pulse",
    "When a low VDD or EN ends the switching, "
    "GL is high: neither the oscillator nor lamps-off ends that pulse.",
    covers="lockout enable-low idle-gl-high gates-alternate lamps-off",
    when=fell(oscillating) & alive & ~STOPPED,
    then=GL,
)
always(
    "dead-chip-drives-nothing",
    "With VDD under V_ALIVE, the gates, NONFAULT and COMM are low.",
    covers="lockout idle-gl-high fault-output comm-clock",
    when=~alive,
    then=~GL & ~GH & ~NONFAULT & COMM.equals(0),
    witness=before(oscillating),
)

# The length of a pulse

frequency = term(
    "vco_frequency",
    "The frequency on the straight line from F_SW_MAX, with CSWP at 0 V, to F_SW_MIN at V_CVFB_MAX.",
    p.F_SW_MAX - (p.F_SW_MAX - p.F_SW_MIN) * clamp(CSWP / p.V_CVFB_MAX, 0, 1),
)
half_period = term(
    "half_period",
    "Half a period of that frequency, which is T_HALF_MIN and T_HALF_MAX at the two ends.",
    choose(
        CSWP <= 0,
        p.T_HALF_MIN,
        choose(CSWP >= p.V_CVFB_MAX, p.T_HALF_MAX, clamp(0.5 / frequency, p.T_HALF_MIN, p.T_HALF_MAX)),
    ),
)
always(
    "frequency-stays-in-range",
    "After pre-charge, only lamps-off or a stop takes a pulse of either gate outside "
    "the two frequency limits.",
    covers="frequency-range gates-alternate pre-charge-cycle idle-gl-high",
    when=switching & (pulse | fell(pulse)),
    then=~held(pulse, p.T_HALF_MAX - p.T_NO)
    & implies(fell(pulse), ~within(rose(pulse), p.T_HALF_MIN - p.T_NO)),
    witness=fell(GH),
)
always(
    "cswp-sets-the-frequency",
    "Each whole pulse of either gate, with its T_NO, "
    "lasts half a period of the frequency that CSWP set as it began.",
    covers="vco frequency-range gates-alternate non-overlap",
    when=switching & fell(pulse),
    then=about(width(pulse) + p.T_NO, value_at(half_period, pulse)),
    witness=(CSWP > 1) & (CSWP < 2),
)

# Pre-charge

always(
    "pre-charge-pulses-are-long",
    "In pre-charge each pulse of either gate lasts exactly T_PRE_ON.",
    covers="pre-charge-cycle gates-alternate non-overlap idle-gl-high",
    when=PRE_CHARGING & (pulse | fell(pulse)),
    then=~held(pulse, p.T_PRE_ON) & implies(fell(pulse), ~within(rose(pulse), p.T_PRE_ON)),
    witness=fell(GH),
)
always(
    "pre-charge-pauses",
    "After a pre-charge GH pulse both gates are low for the whole of T_PRE_GAP, unless the supply is lost.",
    covers="pre-charge-cycle gates-alternate",
    when=since(alive & within(GH, p.T_PRE_GAP) & ~GH, PRE_CHARGING & fell(GH)),
    then=PRE_CHARGING & ~GL,
)

# COMM

clock_high = term(
    "clock_high",
    "It is GH's half of the cycle, from GL's turn-off to its own.",
    since(driving & ~fell(GH), fell(GL)),
)
always(
    "comm-carries-the-clock",
    "But for lamps-off and the pause, COMM is high in GH's half of the cycle and otherwise low. "
    "It is never over VDD.",
    covers="comm-clock",
    when=alive & ~LAMPS_OFF & ~pausing,
    then=COMM.equals(minimum(choose(clock_high, p.V_COMM_H, p.V_COMM_L), VDD)),
    witness=GH,
)
always(
    "comm-turns-the-slave-off",
    "In lamps-off and in the pre-charge pause, COMM is at V_COMM_OFF, or at VDD if that is lower.",
    covers="comm-switch-off comm-clock",
    when=LAMPS_OFF | pausing,
    then=COMM.equals(minimum(p.V_COMM_OFF, VDD)),
    witness=LAMPS_OFF,
)

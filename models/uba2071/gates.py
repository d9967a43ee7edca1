"""The oscillator and the two gates (§8.4, §8.5), the pre-charge pattern (§8.7) and the COMM clock (§8.13)."""

from backlit.language import assign, assuming, choose, clamp, high, low, minimum, p, reading

from .pins import COMM, CSWP, EN, GH, GL, VDD, chip, dark, gates, oscillating, supervisor

last_edge = chip.timer("gates.last_edge")
on_time = chip.register("gates.on_time")

alive = VDD >= p.V_ALIVE
supply_low, enable_low = VDD < p.V_STOP, EN < p.V_EN_L
stopping = supply_low | enable_low
pre_charging = supervisor.is_in("pre_charge")

frequency = p.F_SW_MAX - (p.F_SW_MAX - p.F_SW_MIN) * clamp(CSWP / p.V_CVFB_MAX, 0, 1)
half_period = choose(
    CSWP <= 0,
    p.T_HALF_MIN,
    choose(CSWP >= p.V_CVFB_MAX, p.T_HALF_MAX, clamp(0.5 / frequency, p.T_HALF_MIN, p.T_HALF_MAX)),
)
pulse_time = choose(pre_charging, p.T_PRE_ON, assuming("vco-law", half_period) - p.T_NO)
begin_pulse = [last_edge.restart(), assign(on_time, pulse_time)]

gh_turns_on = gates.is_in("gh_next") & last_edge.reached(p.T_NO)
gh_turns_off = gates.is_in("gh_on") & last_edge.reached(on_time)
pause_ends = gates.is_in("pause") & assuming("pre-charge-timing", last_edge.reached(p.T_PRE_GAP))

# Stopping

gates.rule(
    "die",
    "With no supply neither gate can be driven.",
    requirement="lockout",
    source=("parked", "gl_on", "gh_next", "gh_on", "pause"),
    dest="gl_next",
    when=assuming("stops-are-not-remembered", ~alive),
    do=[low(GL), low(GH), last_edge.restart()],
    priority=3,
)
gates.rule(
    "first-supply",
    "GL goes high as soon as there is a supply.",
    requirement="idle-gl-high",
    source="unpowered",
    dest="parked",
    when=alive,
    do=[high(GL)],
)
gates.rule(
    "gl-on-to-park",
    "After a stop with GL low, it goes high once the non-overlap time has passed.",
    requirement="idle-gl-high",
    source="gl_next",
    dest="parked",
    when=alive & ~oscillating & last_edge.reached(p.T_NO),
    do=[high(GL)],
)
gates.rule(
    "park",
    "GL stays high while the chip is not oscillating.",
    requirement="idle-gl-high",
    source="gl_on",
    dest="parked",
    when=~oscillating,
    priority=2,
)
gates.rule(
    "cut-gl",
    "Lamps-off cuts the GL pulse short, unless the chip is stopping on it.",
    requirement="lamps-off",
    source="gl_on",
    dest="gl_next",
    when=assuming("dimming-edges", dark) & ~stopping,
    do=[low(GL), last_edge.restart()],
    priority=1,
)
gates.rule(
    "cut-gh",
    "Lamps-off or STOP cuts the GH pulse short, and GL is next.",
    requirement="lamps-off",
    source=("gh_next", "gh_on"),
    dest="gl_next",
    when=assuming("dimming-edges", dark) | assuming("stop-state", ~oscillating),
    do=[low(GH), last_edge.restart()],
    priority=1,
)

# One cycle

gates.rule(
    "start",
    "The first GL pulse begins.",
    requirement="pre-charge-cycle",
    source="parked",
    dest="gl_on",
    when=assuming("pre-charge-timing", oscillating),
    do=begin_pulse,
)
gates.rule(
    "gl-off",
    "GL turns off at the end of its pulse, unless the chip is stopping on it.",
    requirement="gates-alternate",
    source="gl_on",
    dest="gh_next",
    when=~stopping & last_edge.reached(on_time),
    do=[low(GL), last_edge.restart()],
)
gates.rule(
    "gh-on",
    "GH turns on after the non-overlap time.",
    requirement="non-overlap",
    source="gh_next",
    dest="gh_on",
    when=gh_turns_on,
    do=[high(GH), *begin_pulse],
)
gates.rule(
    "gh-off",
    "GH turns off at the end of its pulse.",
    requirement="gates-alternate",
    source="gh_on",
    dest="gl_next",
    when=~pre_charging & gh_turns_off,
    do=[low(GH), last_edge.restart()],
)
gates.rule(
    "pause",
    "In pre-charge a pause follows the GH pulse.",
    requirement="pre-charge-cycle",
    source="gh_on",
    dest="pause",
    when=pre_charging & gh_turns_off,
    do=[low(GH), last_edge.restart()],
)
gates.rule(
    "pause-end",
    "The pause ends the pre-charge cycle.",
    requirement="pre-charge-cycle",
    source="pause",
    dest="gl_next",
    when=pause_ends,
)
gates.rule(
    "gl-on",
    "GL turns on after the non-overlap time, unless the lamps are off.",
    requirement="non-overlap",
    source="gl_next",
    dest="gl_on",
    when=alive & oscillating & ~dark & last_edge.reached(p.T_NO),
    do=[high(GL), *begin_pulse],
)
gates.rule(
    "gh-first",
    "After lamps-off, GL misses its turn.",
    requirement="sweep-up",
    source="gl_next",
    dest="gh_next",
    when=reading("high-side-has-no-lockout", "gh-first")
    & supervisor.is_in("running")
    & ~dark
    & (last_edge.elapsed > p.T_NO),
    priority=1,
)

clock_level = choose(gates.is_in("gh_next", "gh_on"), p.V_COMM_H, p.V_COMM_L)
comm_level = assuming("comm-clock", choose(dark | gates.is_in("pause"), p.V_COMM_OFF, clock_level))
chip.output(COMM, choose(alive, minimum(comm_level, VDD), 0))

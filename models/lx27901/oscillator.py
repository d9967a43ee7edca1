"""The clock (§3), and the three outputs that it times (§6)."""

from backlit.language import Action, Expr, assign, choose, clamp, ln, p

from ..blocks import Edge, follower
from .pins import AOUT, BOUT, C_OUT, CLOCKS, COMP, LEDS_ON, UVS_SYN, chip
from .supervisor import active, drive, powered

llc, pwm, sync = (drive.is_in(each) for each in ("llc", "pwm", "sync"))

positive = UVS_SYN > p.V_SYNC_ZERO
was_positive = follower(
    chip,
    "sync_input",
    on=Edge("The sync signal is positive.", "sync-locks", positive),
    off_text="The sync signal is negative.",
    clock=True,
)

clock = chip.machine("clock", ["stopped", "a_half", "b_half"], clock=True)
half = chip.timer("clock.half")
length, edge = chip.register("clock.length"), chip.register("clock.edge")
clocks = chip.register("clock.count")
chip.output(CLOCKS, clocks)

share = clamp((COMP - p.V_VALLEY) / (p.V_PEAK - p.V_VALLEY), 0, 1)
steered_ramp = ln(1 + (p.V_PEAK - p.V_VALLEY) / (p.V_VDD + (1 - share) * p.I_LLC * p.R_C_R - p.V_PEAK))
llc_length = choose(
    COMP >= p.V_PEAK, p.T_HALF, clamp(p.T_HALF * steered_ramp / p.K_RAMP, p.T_HALF_LLC, p.T_HALF)
)


def begin_half(last: Expr) -> list[Action]:
    """`edge` is when the modulated edge comes. A synchronous half is taken to be as long as the `last`."""
    span = choose(llc, llc_length, choose(sync, clamp(last, p.T_HALF_SYNC, p.T_HALF), p.T_HALF))
    width = share * (span - p.T_DEAD)
    return [
        half.restart(),
        assign(length, choose(llc, llc_length, p.T_HALF)),
        assign(edge, choose(pwm, p.T_DEAD + width, span - width)),
    ]


def ends(state: str, crossing: Expr) -> Expr:
    locks = sync & crossing & half.reached(p.T_HALF_SYNC)
    return clock.is_in(state) & (half.reached(length) | locks)


a_ends, b_ends = ends("a_half", was_positive & ~positive), ends("b_half", positive & ~was_positive)
wraps = clocks >= p.N_RESET - 1

clock.rule(
    "stop",
    "The clock stops, and its counter is cleared.",
    requirement="por-clears",
    source=("a_half", "b_half"),
    dest="stopped",
    when=~active,
    do=[assign(clocks, 0)],
    priority=1,
)
clock.rule(
    "start",
    "The clock starts with AOUT's half cycle.",
    requirement="por-time",
    source="stopped",
    dest="a_half",
    when=active,
    do=begin_half(p.T_HALF),
)
clock.rule(
    "b-half",
    "BOUT's half cycle begins as the ramp ends, or as the sync signal turns negative.",
    requirement="gates-alternate",
    source="a_half",
    dest="b_half",
    when=a_ends,
    do=begin_half(half.elapsed),
)
clock.rule(
    "a-half",
    "AOUT's half cycle begins as the ramp ends, or as the sync signal turns positive. That is one clock.",
    requirement="fault-clock",
    source="b_half",
    dest="a_half",
    when=b_ends,
    do=[*begin_half(half.elapsed), assign(clocks, choose(wraps, 0, clocks + 1))],
)

# The outputs

after_dead_time = LEDS_ON & half.reached(p.T_DEAD)
in_pulse = (COMP > p.V_VALLEY) & ((COMP >= p.V_PEAK) | choose(pwm, ~half.reached(edge), half.reached(edge)))


def output(name: str, requirement: str, when: Expr) -> Expr:
    on = Edge(f"{name} turns its switch on.", requirement, when)
    return follower(chip, name.lower(), on=on, off_text=f"{name} turns its switch off.", clock=True)


a_on = output(
    "AOUT", "dead-time", clock.is_in("a_half") & after_dead_time & (llc | in_pulse) & (~sync | positive)
)
b_on = output(
    "BOUT", "dead-time", clock.is_in("b_half") & after_dead_time & (llc | in_pulse) & (~sync | ~positive)
)
c_on = output("C_OUT", "c-out-in-step", ~clock.is_in("stopped") & after_dead_time & in_pulse)

chip.output(AOUT, a_on)
chip.output(BOUT, choose(sync & powered, ~b_on, b_on))
chip.output(C_OUT, c_on)

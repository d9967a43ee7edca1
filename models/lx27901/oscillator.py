"""The clock (§3): a ramp for each half cycle, and the counter of whole cycles."""

from backlit.language import TRUE, Expr, assign, assuming, choose, clamp, ln, p, reading

from ..blocks import Edge, follower
from .pins import B_HALF, CLOCKS, COMP, UVS_SYN, chip
from .supervisor import active, llc, runs_on_after_a_fault, sync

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
length, clocks = chip.register("clock.length"), chip.register("clock.count")
chip.output(B_HALF, clock.is_in("b_half"))
chip.output(CLOCKS, clocks)

reaches_the_top = reading("llc-top-frequency", "table")
shortest_llc_half = choose(reaches_the_top, p.T_HALF_TOP, p.T_HALF_LLC)
steering = choose(reaches_the_top, p.V_STEER_TOP, p.I_LLC * p.R_C_R)


def share(comp: Expr) -> Expr:
    return clamp((comp - p.V_VALLEY) / (p.V_PEAK - p.V_VALLEY), 0, 1)


def llc_length(comp: Expr) -> Expr:
    climb = ln(1 + (p.V_PEAK - p.V_VALLEY) / (p.V_VDD + (1 - share(comp)) * steering - p.V_PEAK))
    return choose(comp >= p.V_PEAK, p.T_HALF, clamp(p.T_HALF * climb / p.K_RAMP, shortest_llc_half, p.T_HALF))


def ends(state: str, crossing: Expr) -> Expr:
    ramp_ends = half.reached(length) & (~sync | assuming("sync-law", TRUE))
    locks = sync & crossing & assuming("sync-law", half.reached(p.T_HALF_SYNC))
    return clock.is_in(state) & (ramp_ends | locks)


a_ends, b_ends = ends("a_half", was_positive & ~positive), ends("b_half", positive & ~was_positive)
wraps = clocks >= p.N_RESET - 1

clock.rule(
    "stop",
    "The clock stops, and its counter is cleared.",
    requirement="por-clears",
    source=("a_half", "b_half"),
    dest="stopped",
    when=~(active | runs_on_after_a_fault),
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
    do=[half.restart()],
)
clock.rule(
    "b-half",
    "BOUT's half cycle begins as the ramp ends, or as the sync signal turns negative.",
    requirement="gates-alternate",
    source="a_half",
    dest="b_half",
    when=a_ends,
    do=[half.restart()],
)
clock.rule(
    "a-half",
    "AOUT's half cycle begins as the ramp ends, or as the sync signal turns positive. That is one clock.",
    requirement="gates-alternate",
    source="b_half",
    dest="a_half",
    when=b_ends,
    do=[half.restart(), assign(clocks, choose(wraps, 0, clocks + 1))],
)

stopped = clock.is_in("stopped")
half_begins = active & (stopped | a_ends | b_ends)

ramp = chip.machine("ramp", ["sampling"], clock=True)
ramp.rule(
    "steer",
    "As each half cycle begins, its ramp is timed: by COMP in LLC drive, and by C_R alone in the others.",
    requirement="llc-frequency",
    source="sampling",
    dest="sampling",
    when=half_begins,
    do=[assign(length, choose(llc, assuming("llc-law", llc_length(COMP)), p.T_HALF))],
)

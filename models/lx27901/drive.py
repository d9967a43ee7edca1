"""The three outputs (§6), and the modulator that places their moving edge in each half cycle."""

from backlit.language import Expr, assign, assuming, choose, clamp, p

from ..blocks import Edge, follower
from .oscillator import clock, half, half_begins, llc_length, positive, share, stopped
from .pins import AOUT, BOUT, C_OUT, COMP, chip
from .regulation import lit
from .supervisor import llc, powered, pwm, runs_on_after_a_fault, sync


def moving_edge(comp: Expr, llc: Expr, sync: Expr, *, first: Expr, last: Expr) -> Expr:
    """In a half cycle that begins now. A synchronous one is taken to be as long as the `last`."""

    def pulse(span: Expr) -> Expr:
        return assuming("comp-law", share(comp) * (span - p.T_DEAD))

    def start(span: Expr) -> Expr:
        return span - pulse(span)

    in_sync = choose(first, start(p.T_HALF), start(clamp(last, p.T_HALF_SYNC, p.T_HALF)))
    unsteered = choose(sync, assuming("sync-law", in_sync), p.T_DEAD + pulse(p.T_HALF))
    return choose(llc, start(llc_length(comp)), unsteered)


edge = chip.register("modulator.edge")
modulator = chip.machine("modulator", ["sampling"], clock=True)
modulator.rule(
    "sample",
    "As each half cycle begins, COMP sets when its pulse will end in PWM drive, or start in the others.",
    requirement="pwm-width",
    source="sampling",
    dest="sampling",
    when=half_begins,
    do=[assign(edge, moving_edge(COMP, llc, sync, first=stopped, last=half.elapsed))],
)

driving = lit | runs_on_after_a_fault
after_dead_time = half.reached(p.T_DEAD)
on_the_ramp = choose(pwm, ~half.reached(edge), half.reached(edge))
in_pulse = assuming("comp-law", (COMP > p.V_VALLEY) & ((COMP >= p.V_PEAK) | on_the_ramp))


def output(name: str, requirement: str, when: Expr) -> Expr:
    on = Edge(f"{name} turns its switch on.", requirement, when)
    return follower(chip, name.lower(), on=on, off_text=f"{name} turns its switch off.", clock=True)


def gate(name: str, own_half: str, own_sign: Expr) -> Expr:
    in_its_turn = clock.is_in(own_half) & driving & after_dead_time
    return output(name, "dead-time", in_its_turn & (llc | in_pulse) & (~sync | own_sign))


a_on, b_on = gate("AOUT", "a_half", positive), gate("BOUT", "b_half", ~positive)
c_on = output(
    "C_OUT", "c-out-in-step", ~stopped & driving & assuming("half-cycle-shape", after_dead_time) & in_pulse
)

chip.output(AOUT, a_on)
chip.output(BOUT, choose(sync & assuming("bout-idles-high", powered), ~b_on, b_on))
chip.output(C_OUT, c_on)

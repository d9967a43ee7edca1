"""What the chip makes of IFB, VFB, SH, COMM and NONFAULT (§8.13, §8.14)."""

from backlit.language import (
    Expr,
    any_of,
    assign,
    assuming,
    choose,
    clamp,
    duration,
    held,
    implies,
    magnitude,
    minimum,
    named,
    p,
    reading,
    rose,
)

from ..blocks import Edge, comparator, one_shot
from .gates import gh_turns_off, gh_turns_on
from .pins import (
    COMM_EXCESS,
    COMM_SINK,
    CSWP,
    IFB,
    IFB_EXCESS,
    LAMPS_LIT,
    NONFAULT_SINK,
    SH_STEP,
    VFB,
    chip,
    closed,
    dark,
    gates,
    ignited,
)

chip.output(IFB, 0)
chip.output(VFB, 0)

switching = ignited & ~dark


def integrate(level: Expr, rate: Expr, *, kept: Expr) -> None:
    """`level` moves at `rate`, and is 0 while it is not `kept`."""
    limit = choose(kept, 1e12, 0)
    chip.capacitor(level, 1, current=rate, floor=-limit, ceiling=limit)


def sampled(name: str, seen: Edge, *, at: Expr, armed: Expr) -> Expr:
    """True from an instant `at` which the condition holds, until one at which it does not."""
    gone = Edge("The latest sample is clear.", seen.requirement, at & ~seen.when)
    sets = seen._replace(when=at & seen.when)
    return comparator(chip, name, ("clear", "seen"), sets=sets, clears=gone, biased=armed)


def lasting(name: str, cause: Edge, *, time: Expr, armed: Expr = ignited) -> Expr:
    """True once the cause has been there for `time`, and until it goes."""
    machine = chip.machine(name, ["absent", "present"], clock=True)
    timer = chip.timer(f"{name}.filter")
    there = armed & cause.when
    machine.rule(
        "begin",
        cause.text,
        requirement=cause.requirement,
        source="absent",
        dest="present",
        when=there,
        do=[timer.restart()],
    )
    machine.rule(
        "end", "It has gone.", requirement=cause.requirement, source="present", dest="absent", when=~there
    )
    timed = timer.elapsed.equals(duration(there)) & timer.elapsed.equals(duration(~rose(there)))
    chip.lemma(f"{name}-is-timed", implies(there, timed))
    return there & machine.is_in("present") & timer.reached(time)


# Lit lamps

rectified = magnitude(IFB)
integrate(IFB_EXCESS, 1e4 * (minimum(rectified, p.V_IFB_MAX) - p.V_LAMP_ON), kept=closed)

mean = chip.machine("ifb_mean", ["waiting", "averaging"], clock=True)
cycle_began_at = chip.register("ifb_mean.start")
mean.rule(
    "next-cycle",
    "The mean of IFB is taken from one GH turn-off to the next.",
    requirement="lamps-lit",
    source=("waiting", "averaging"),
    dest="averaging",
    when=closed & gh_turns_off,
    do=[assign(cycle_began_at, IFB_EXCESS)],
)
mean.rule(
    "drop",
    "A cycle in which the loop opens gives no mean.",
    requirement="lamps-lit",
    source="averaging",
    dest="waiting",
    when=~closed,
)
above_lamp_on = named("the mean of IFB is over V_LAMP_ON", IFB_EXCESS > cycle_began_at)
lamps_lit = sampled(
    "lamps",
    Edge("The lamps are lit.", "lamps-lit", above_lamp_on),
    at=assuming("peaks-and-means", mean.is_in("averaging")) & closed & gh_turns_off,
    armed=ignited,
)
chip.output(LAMPS_LIT, lamps_lit)
ignition_failure = ignited & ~lamps_lit & (CSWP >= p.V_CVFB_MAX)

# VFB

vfb_is_watched = choose(reading("fault-masks-unstated", "masked"), closed, ignited)
vfb_open = one_shot(
    chip,
    "vfb_low",
    Edge("VFB is open or shorted.", "vfb-open", VFB < p.V_VFB_OSP),
    time=assuming("peaks-and-means", p.T_CYCLE),
    armed=vfb_is_watched,
)
over_voltage = one_shot(
    chip,
    "over_voltage",
    Edge("VFB is too high.", "over-voltage", VFB > p.V_OV),
    time=p.T_OV_HOLD,
    armed=assuming("fault-masks", ignited),
)
extra_over_voltage = lasting(
    "ove", Edge("VFB is far too high.", "ove-filter", VFB > p.V_OVE), time=p.T_OVE_FILTER
)

# IFB

too_little = Edge("IFB is open or shorted.", "ifb-open", rectified < p.V_IFB_OSP)
ifb_open = lasting("ifb_low", too_little, time=assuming("peaks-and-means", p.T_CYCLE), armed=closed)

too_much = Edge("The lamp current is too high.", "over-current", rectified > p.V_OCD)
peak_too_high = one_shot(
    chip,
    "over_current",
    too_much,
    time=assuming("peaks-and-means", p.T_CYCLE),
    armed=assuming("fault-masks", switching),
)
over_current = peak_too_high & (CSWP <= 0)

spike = lasting("spike", Edge("IFB spikes.", "arcing", IFB > p.V_ARC), time=p.T_SPIKE)
arcing = one_shot(
    chip,
    "arc",
    Edge("The spike is an arc.", "arcing", spike),
    time=p.T_ARC_HOLD,
    armed=assuming("fault-masks", ignited),
    observed=held(ignited & (IFB > p.V_ARC), p.T_SPIKE),
)

# Hard switching, here or in a slave

hard_here = sampled(
    "hard_switching",
    Edge("SH steps as GH turns on.", "hard-switching", SH_STEP > p.V_HSW),
    at=gh_turns_on,
    armed=assuming("fault-masks", switching),
)
# No slave can draw 10 mA: COMM sources under half of that.
excess_microamperes = clamp(1e6 * COMM_SINK, -1e4, 1e4) - 1e6 * p.I_COMM_TH
integrate(
    COMM_EXCESS,
    choose(gates.is_in("gh_on"), 100 * excess_microamperes, 0),
    kept=switching & gates.is_in("gh_on", "gl_next"),
)
hard_in_slave = sampled(
    "comm",
    Edge("A slave draws current from COMM.", "comm-fault", COMM_EXCESS > 0),
    at=gh_turns_off,
    armed=assuming("fault-masks", switching),
)
hard_switching = hard_here | hard_in_slave

# From outside

drawn = NONFAULT_SINK > p.I_NONFAULT_TRIG
was_drawn = sampled(
    "external",
    Edge("The board draws current from NONFAULT.", "external-fault", drawn),
    at=closed,
    armed=choose(reading("external-fault-in-lamps-off", "held"), ignited, closed),
)
external_fault = named("NONFAULT_SINK signals a fault", choose(closed, drawn, was_drawn))

vfb_fault, ifb_fault = named("VFB is open or shorted", vfb_open), named("IFB is open or shorted", ifb_open)
other_faults = any_of(
    named("VFB is over V_OV", over_voltage),
    named("SH_STEP shows hard switching", hard_here),
    named("COMM_SINK shows hard switching in a slave", hard_in_slave),
    named("IFB shows an over-current at the highest frequency", over_current),
    named("IFB shows arcing", arcing),
    named("IFB shows unlit lamps at the lowest frequency", ignition_failure),
)
internal_fault = vfb_fault | other_faults | ifb_fault
stops_dimming = vfb_fault | other_faults | (ifb_open & reading("ifb-open-and-dimming", "disables"))
shown_on_nonfault = (
    other_faults | ifb_open | (vfb_open & reading("vfb-open-may-not-be-signalled", "signalled"))
)

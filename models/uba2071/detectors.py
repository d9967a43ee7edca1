"""What the chip makes of IFB, VFB, SH, COMM and NONFAULT (§8.13, §8.14)."""

from backlit.language import (
    Expr,
    any_of,
    assign,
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


def integrate(level: Expr, excess: Expr, during: Expr) -> None:
    """`level` follows the integral of `excess` since `during` began, on an arbitrary scale."""
    limit = choose(during, 1e12, 0)
    chip.capacitor(level, 1e-4, current=choose(during, clamp(excess, -5, 5), 0), floor=-limit, ceiling=limit)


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
integrate(IFB_EXCESS, minimum(rectified, p.V_IFB_MAX) - p.V_LAMP_ON, closed)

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
    at=mean.is_in("averaging") & closed & gh_turns_off,
    armed=ignited,
)
ignition_failure = ignited & ~lamps_lit & (CSWP >= p.V_CVFB_MAX)

# VFB

vfb_open = one_shot(
    chip,
    "vfb_low",
    Edge("VFB is open or shorted.", "vfb-open", VFB < p.V_VFB_OSP),
    time=p.T_CYCLE,
    armed=closed,
)
over_voltage = one_shot(
    chip,
    "over_voltage",
    Edge("VFB is too high.", "over-voltage", VFB > p.V_OV),
    time=p.T_OV_HOLD,
    armed=ignited,
)
extra_over_voltage = lasting(
    "ove", Edge("VFB is far too high.", "ove-filter", VFB > p.V_OVE), time=p.T_OVE_FILTER
)

# IFB

too_little = Edge("IFB is open or shorted.", "ifb-open", rectified < p.V_IFB_OSP)
ifb_open = lasting("ifb_low", too_little, time=p.T_CYCLE, armed=closed)

too_much = Edge("The lamp current is too high.", "over-current", rectified > p.V_OCD)
over_current = one_shot(chip, "over_current", too_much, time=p.T_CYCLE, armed=switching) & (CSWP <= 0)

spike = lasting("spike", Edge("IFB spikes.", "arcing", IFB > p.V_ARC), time=p.T_SPIKE)
arcing = one_shot(
    chip,
    "arc",
    Edge("The spike is an arc.", "arcing", spike),
    time=p.T_ARC_HOLD,
    armed=ignited,
    observed=held(ignited & (IFB > p.V_ARC), p.T_SPIKE),
)

# Hard switching, here or in a slave

hard_here = sampled(
    "hard_switching",
    Edge("SH steps as GH turns on.", "hard-switching", SH_STEP > p.V_HSW),
    at=gh_turns_on,
    armed=switching,
)
integrate(COMM_EXCESS, (COMM_SINK - p.I_COMM_TH) * 1e4, switching & gates.is_in("gh_on"))
hard_in_slave = sampled(
    "comm",
    Edge("A slave draws current from COMM.", "comm-fault", COMM_EXCESS > 0),
    at=gh_turns_off,
    armed=switching,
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

named_as_stopping_dimming = any_of(
    named("VFB is open or shorted", vfb_open),
    named("VFB is over V_OV", over_voltage),
    named("SH_STEP shows hard switching", hard_here),
    named("COMM_SINK shows hard switching in a slave", hard_in_slave),
    named("IFB shows an over-current at the highest frequency", over_current),
    named("IFB shows arcing", arcing),
    named("IFB shows unlit lamps at the lowest frequency", ignition_failure),
)
internal_fault = named_as_stopping_dimming | named("IFB is open or shorted", ifb_open)
stops_dimming = named_as_stopping_dimming | (ifb_open & reading("ifb-open-and-dimming", "disables"))

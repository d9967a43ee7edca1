"""Blocks that several controllers share."""

from functools import partial
from typing import NamedTuple

from backlit.language import (
    FALSE,
    TRUE,
    Expr,
    Model,
    assign,
    assuming,
    choose,
    duration,
    high,
    implies,
    lately,
    low,
    minimum,
)


class Edge(NamedTuple):
    """One direction of a comparator."""

    text: str
    requirement: str
    when: Expr


def comparator(
    chip: Model,
    name: str,
    states: tuple[str, str],
    *,
    sets: Edge,
    clears: Edge,
    biased: Expr = TRUE,
    clock: bool = False,
) -> Expr:
    """A comparator that keeps its state between its two thresholds. True in the second state.

    While it is not `biased`, it rests in the first.
    """
    rest, active = states
    machine = chip.machine(name, states, clock=clock)
    machine.rule(
        "set", sets.text, requirement=sets.requirement, source=rest, dest=active, when=sets.when & biased
    )
    machine.rule(
        "clear",
        clears.text,
        requirement=clears.requirement,
        source=active,
        dest=rest,
        when=clears.when | ~biased,
    )
    return machine.is_in(active)


def follower(chip: Model, name: str, *, on: Edge, off_text: str, clock: bool = False) -> Expr:
    """True while `on.when` holds. Unlike the bare condition, it may steer a pin or a capacitor's current."""
    clears = Edge(off_text, on.requirement, ~on.when)
    return comparator(chip, name, ("off", "on"), sets=on, clears=clears, clock=clock)


def one_shot(
    chip: Model,
    name: str,
    trigger: Edge,
    *,
    time: Expr,
    armed: Expr,
    observed: Expr | None = None,
    assumes: str = "",
) -> Expr:
    """True while the trigger holds, and for `time` after. It forgets everything while it is not `armed`.

    `observed` is the trigger as a property would put it, where that differs. Only the lemma uses it.
    `assumes` names the assumption that the hold rests on, if there is one.
    """
    machine = chip.machine(name, ["idle", "triggered", "holding"], clock=True)
    timer = chip.timer(f"{name}.hold")
    rule = partial(machine.rule, requirement=trigger.requirement)
    rule("forget", "It is not armed.", source=("triggered", "holding"), dest="idle", when=~armed, priority=2)
    rule(
        "trigger",
        trigger.text,
        source=("idle", "holding"),
        dest="triggered",
        when=armed & trigger.when,
        priority=1,
    )
    rule(
        "hold",
        "The cause has gone.",
        source="triggered",
        dest="holding",
        when=~trigger.when,
        do=[timer.restart()],
    )
    rule("expire", "The hold is over.", source="holding", dest="idle", when=timer.reached(time))
    holds = machine.is_in("triggered") | (machine.is_in("holding") & ~timer.reached(time))
    cause = trigger.when if observed is None else observed
    holding_since_the_end = implies(
        machine.is_in("holding"), timer.elapsed.equals(duration(~(armed & cause)))
    )
    chip.lemma(f"{name}-remembers", holds.equals(lately(armed, cause, time)) & holding_since_the_end)
    return armed & (trigger.when | (assuming(assumes, holds) if assumes else holds))


class Gate(NamedTuple):
    pin: Expr
    on_time: Expr
    """Read when the gate turns on."""
    longest: Expr
    """The most that `on_time` can be."""
    requirement: str

    @property
    def waiting(self) -> str:
        return f"{self.pin}_next"

    @property
    def conducting(self) -> str:
        return f"{self.pin}_on"


def half_bridge(
    chip: Model,
    first: Gate,
    second: Gate,
    *,
    running: Expr,
    keeps_turn: Expr = FALSE,
    dead_time: Expr,
    dead_time_requirement: str,
    stop_requirement: str,
) -> None:
    """Two gates that take turns while `running`. A stop gives the turn to `first`, unless `keeps_turn`."""
    gates = chip.machine(
        "gates", [first.waiting, first.conducting, second.waiting, second.conducting], clock=True
    )
    last_edge = chip.timer("gates.last_edge")
    on_time = chip.register("gates.on_time")
    # A pulse that is cut as it begins never shows at the pin, so it does not use up the gate's turn.
    passes_turn = keeps_turn & (last_edge.elapsed > 0)

    for gate, other in ((first, second), (second, first)):
        gates.rule(
            f"{gate.pin}-on",
            f"{gate.pin} turns on once the dead time has passed.",
            requirement=gate.requirement,
            source=gate.waiting,
            dest=gate.conducting,
            when=running & last_edge.reached(dead_time),
            do=[high(gate.pin), last_edge.restart(), assign(on_time, gate.on_time)],
        )
        gates.rule(
            f"{gate.pin}-off",
            f"{gate.pin} turns off at the end of its on-time.",
            requirement=dead_time_requirement,
            source=gate.conducting,
            dest=other.waiting,
            when=running & last_edge.reached(on_time),
            do=[low(gate.pin), last_edge.restart()],
        )
        gates.rule(
            f"{gate.pin}-cut",
            f"A stop cuts the {gate.pin} pulse short.",
            requirement=stop_requirement,
            source=gate.conducting,
            dest=first.waiting,
            when=~running & ~passes_turn if gate is first else ~running,
            do=[low(gate.pin), last_edge.restart()],
        )

    gates.rule(
        "pause",
        f"A pause cuts the {first.pin} pulse short, and leaves the turn to {second.pin}.",
        requirement=first.requirement,
        source=first.conducting,
        dest=second.waiting,
        when=~running & passes_turn,
        do=[low(first.pin), last_edge.restart()],
    )
    gates.rule(
        "rewind",
        f"After a stop in the dead time, {first.pin} is again the next to turn on.",
        requirement=first.requirement,
        source=second.waiting,
        dest=first.waiting,
        when=~running & ~keeps_turn,
    )

    for gate in (first, second):
        chip.lemma(
            f"{gate.pin}-pulse-is-bounded", implies(gates.is_in(gate.conducting), on_time <= gate.longest)
        )
    for gate, other in ((first, second), (second, first)):
        earlier = choose(gates.is_in(other.conducting), dead_time, dead_time + other.longest)
        waited = last_edge.elapsed + choose(gates.is_in(other.waiting), 0, earlier)
        chip.lemma(f"{gate.pin}-waits-one-pulse", minimum(duration(running), duration(~gate.pin)) <= waited)

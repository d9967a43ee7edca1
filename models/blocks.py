"""Blocks that several controllers share."""

from typing import NamedTuple

from backlit.language import TRUE, Expr, Model, assign, choose, duration, high, implies, low, minimum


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
    dead_time: Expr,
    dead_time_requirement: str,
    stop_requirement: str,
) -> None:
    """Two gates that take turns while `running` holds. Every burst starts with `first`."""
    gates = chip.machine(
        "gates", [first.waiting, first.conducting, second.waiting, second.conducting], clock=True
    )
    last_edge = chip.timer("gates.last_edge")
    on_time = chip.register("gates.on_time")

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
            when=~running,
            do=[low(gate.pin), last_edge.restart()],
        )

    gates.rule(
        "rewind",
        f"After a stop in the dead time, {first.pin} is again the next to turn on.",
        requirement=first.requirement,
        source=second.waiting,
        dest=first.waiting,
        when=~running,
    )

    for gate in (first, second):
        chip.lemma(
            f"{gate.pin}-pulse-is-bounded", implies(gates.is_in(gate.conducting), on_time <= gate.longest)
        )
    for gate, other in ((first, second), (second, first)):
        earlier = choose(gates.is_in(other.conducting), dead_time, dead_time + other.longest)
        waited = last_edge.elapsed + choose(gates.is_in(other.waiting), 0, earlier)
        chip.lemma(f"{gate.pin}-waits-one-pulse", minimum(duration(running), duration(~gate.pin)) <= waited)

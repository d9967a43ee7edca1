"""Lets the solver sketch a run to a target, then follows the sketch on the real machines."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from backlit.datasheet.intervals import evaluate
from backlit.datasheet.space import Values
from backlit.errors import BacklitError
from backlit.kernel.relation import SECONDS, Relation, Schedule, next_input
from backlit.kernel.unknowns import unknowns
from backlit.language.expr import ONE, TRUE, Expr, Substitution, all_of, any_of, variable
from backlit.proof.solver import Solver
from backlit.simulation.codegen import TICKS_PER_SECOND, to_ticks
from backlit.simulation.explore import extreme_chips
from backlit.simulation.levels import thresholds
from backlit.simulation.program import Program
from backlit.simulation.run import Changes, Row, Run
from backlit.simulation.steady import skipping
from backlit.simulation.trace import Trace
from backlit.system.binder import drive_variable, forced_variable
from backlit.system.crossings import TICK
from backlit.system.shapes import is_static
from backlit.system.system import BoundRule, System

DEEPEST = 24
_MOST_EVENTS = 60_000
_LONGEST_WAIT = 3600 * TICKS_PER_SECOND
_TAIL_EVENTS = 50
_SHORTEST_STEP = Fraction(1, 10**9)
_ORDINARY_VOLTS = Fraction(5, 2)


@dataclass(frozen=True)
class _Waypoint:
    seconds: Fraction
    inputs: Changes
    modes: dict[str, str]


def find_run(system: System, schedule: Schedule, target: Expr) -> Trace | None:
    """A run of the machines that reaches the bound condition `target`."""
    program = Program(system, [target], whole=False)
    for chip, waypoints in _sketches(system, schedule, target):
        if trace := _follow(program, chip, waypoints):
            return trace
    return None


def find_firing(system: System, schedule: Schedule, bound: BoundRule) -> Trace | None:
    """A run in which the rule's machine goes from its source to its destination, probably by that rule."""
    states, observe = system.machines[bound.machine].states, system.observers.variable
    moved = observe("rose", ~states[bound.rule.source]) & observe("rose", states[bound.rule.dest])
    return find_run(system, schedule, moved)


def _sketches(system: System, schedule: Schedule, target: Expr) -> Iterator[tuple[Values, list[_Waypoint]]]:
    """Paths of the proof's relation to `target`, the shortest first."""
    relation = Relation(system, [target], schedule, lazy_clocks=True)
    successor = relation.successor()
    solver = Solver(system.space, unrolled=True)
    state, steps, formulas = relation.initial(), [], [target]
    bases = [system.space.corner(), *extreme_chips(system.space)]
    for depth in range(DEEPEST):
        fresh = {each: variable(f"{each.tag}@{depth}", each.is_bool) for each in (SECONDS, *relation.state)}
        here = Substitution(
            state | {next_input(each): fresh[each] for each in relation.inputs} | {SECONDS: fresh[SECONDS]}
        )
        state = {each: fresh[each] for each in relation.state}
        timing = fresh[SECONDS] >= _SHORTEST_STEP if depth else fresh[SECONDS].equals(TICK)
        formulas += [
            here(relation.time_passes),
            *(state[each].equals(here(successor[each])) for each in state),
        ]
        solver.add(timing, *formulas[-len(state) - 1 :])
        steps.append(fresh)
        reached = Substitution(state)(target)
        if not solver.satisfiable(reached):
            continue
        leaves = unknowns(*formulas)
        for base in bases:
            if _satisfy(solver, [reached, _as_on(base, leaves)], _wishes(system, base, leaves, steps)):
                chosen = {each.tag: _on_grid(solver.value(each)) for each in leaves if each.op == "param"}
                try:
                    chip = system.space.chip(base | chosen)
                except BacklitError:
                    continue
                yield chip, [_waypoint(relation, solver, step) for step in steps]


def _satisfy(solver: Solver, needs: list[Expr], wishes: list[Expr]) -> bool:
    """Find a model of `needs` that grants most `wishes`, the earlier ones first."""
    if not solver.satisfiable(*needs):
        return False
    while not solver.satisfiable(*needs, *wishes):
        core = solver.core()
        wishes.remove(next(wish for wish in reversed(wishes) if wish in core))
    return True


def _wishes(system: System, base: Values, leaves: list[Expr], steps: list[dict[Expr, Expr]]) -> list[Expr]:
    """What makes a run easy to read and to set up on a bench."""
    rated, quiet = [], []
    tested = thresholds(system, base)
    for name, pin in system.sheet.inputs.items():
        if drive_variable(name) not in steps[0]:
            continue
        levels = [step[drive_variable(name)] for step in steps]
        driven = [step.get(forced_variable(name), TRUE) for step in steps]
        top = 2 * max(pin.default or 0, *tested[name], _ORDINARY_VOLTS)
        rated.append(all_of(*((level >= 0) & (level <= top) for level in levels)))
        if pin.default is None:
            quiet.append(~any_of(*driven))
        else:
            quiet.append(all_of(*driven, *(level.equals(pin.default) for level in levels)))
    free = [each for each in leaves if each.op == "param" and each.tag not in system.space.pinned]
    typical = [each.equals(base[each.tag]) for each in free]
    # A value that must move goes to its limit, which leaves the replay the most margin.
    at_limit = [
        kept
        | any_of(*(each.equals(end) for end in system.space.ranges[each.tag] if isinstance(end, Fraction)))
        for each, kept in zip(free, typical, strict=True)
    ]
    return [*rated, *at_limit, *typical, *quiet]


def _as_on(chip: Values, leaves: list[Expr]) -> Expr:
    """Each steady rate and product is what it is on `chip`; the relation alone lets them wander."""
    pinned = []
    for leaf in leaves:
        if leaf.op == "opaque" and is_static(leaf):
            pinned.append(leaf.equals(evaluate(leaf, chip)))
        elif leaf.op == "travel" and leaf.args[0] is ONE:
            pinned.append(leaf.equals(evaluate(leaf.args[1], chip) * leaf.args[2]))
    return all_of(*pinned)


def _on_grid(value: Fraction) -> Fraction:
    return round(value / TICK) * TICK


def _waypoint(relation: Relation, solver: Solver, step: dict[Expr, Expr]) -> _Waypoint:
    system = relation.system
    inputs: dict[str, Fraction | None] = {}
    for name, pin in system.sheet.inputs.items():
        drive, forced = step.get(drive_variable(name)), step.get(forced_variable(name))
        if forced is not None and not solver.holds(forced):
            inputs[name] = None
        elif drive is not None:
            inputs[name] = _on_grid(solver.value(drive))
        else:
            inputs[name] = pin.default if forced is None else pin.default or Fraction()
    here = Substitution(step)
    modes = {
        name: next(state for state, flag in machine.states.items() if solver.holds(here(flag)))
        for name, machine in relation.machines.items()
        if name not in system.model.clock_machines
    }
    return _Waypoint(solver.value(step[SECONDS]), inputs, modes)


def _follow(program: Program, chip: Values, waypoints: list[_Waypoint]) -> Trace | None:
    """Apply each waypoint's inputs, then wait for its modes before timing the next."""
    run = Run(program, chip)
    rows: list[Row] = []

    def moves() -> Iterator[None]:
        for waypoint in waypoints:
            rows.append((run.time + max(to_ticks(waypoint.seconds), 1), waypoint.inputs))
            for _ in skipping(run, Trace(chip, (rows[-1],))):
                yield
            if not waypoint.modes.items() <= run.modes.items():
                for _ in skipping(run, Trace(chip, ((run.time + _LONGEST_WAIT, {}),))):
                    yield
                    if waypoint.modes.items() <= run.modes.items():
                        break
        for _ in range(_TAIL_EVENTS):
            yield from run.advance(run.next_event() or run.time)

    for _ in moves():
        if run.goals[0]:
            return Trace(chip, tuple(rows)).until(run.time)
        if run.events > _MOST_EVENTS:
            break
    return None

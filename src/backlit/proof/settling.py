"""How many rounds an instant can take, and which machines fire in each."""

from backlit.kernel.facts import Precision
from backlit.kernel.relation import Relation, Schedule
from backlit.kernel.unknowns import unknowns
from backlit.language.expr import any_of
from backlit.proof.solver import Solver
from backlit.simulation.stepper import MOST_ROUNDS
from backlit.system.shapes import is_static
from backlit.system.system import System


def guard_precision(system: System) -> Precision:
    """What it takes to follow the guards, which may scale a signal by a parameter."""
    leaves = unknowns(*(machine.enabled for machine in system.machines.values()))
    scaled = any(each.op == "opaque" and not is_static(each) for each in leaves)
    return Precision.LAWS if scaled else Precision.BOUNDS


def find_schedule(system: System) -> Schedule | None:
    """None if the machines cannot be shown to settle."""
    relation = Relation(system, system.state, [])
    solver = Solver(system.space, [*relation.well_formed(), relation.time_passes], guard_precision(system))
    schedule: list[list[str]] = []
    while len(schedule) < MOST_ROUNDS:
        quiet = relation.enabled()
        while solver.satisfiable(any_of(*quiet.values())):
            quiet = {name: enabled for name, enabled in quiet.items() if not solver.holds(enabled)}
        firing = [name for name in relation.machines if name not in quiet]
        if not firing:
            return schedule
        schedule.append(firing)
        relation.fire(firing)
    return None

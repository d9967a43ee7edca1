"""How many rounds an instant can take, and which machines fire in each."""

from backlit.kernel.relation import Relation, Schedule
from backlit.language.expr import any_of
from backlit.proof.solver import Solver
from backlit.simulation.stepper import MOST_ROUNDS
from backlit.system.system import System


def find_schedule(system: System) -> Schedule | None:
    """None if the machines cannot be shown to settle."""
    relation = Relation(system, system.state, [])
    solver = Solver(system.space, [*relation.well_formed(), relation.time_passes])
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

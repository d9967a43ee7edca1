"""A model with some of the part's properties, compiled to watch them in a run."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from backlit.language.expr import Expr
from backlit.language.properties import Independence, Invariant, Property
from backlit.mutation.shadow import OUT_OF_DOMAIN
from backlit.proof.rounding import clearly
from backlit.proof.soundness import SETTLES
from backlit.simulation.pairs import PairGoal, PairJudge, PairTrace
from backlit.simulation.program import Program
from backlit.simulation.run import Run, Unsettled
from backlit.simulation.trace import Trace
from backlit.system.system import System

MOST_EVENTS = 30_000
"""Of one replay."""


@dataclass(frozen=True)
class Breach:
    """A run that breaks a property or does not settle; or two that break a non-interference property."""

    property: str
    board: int
    traces: tuple[Trace, ...]


def violation(system: System, claim: Invariant) -> Expr:
    """Just what `prove` takes for a refutation."""
    return clearly(system, ~system.throughout(claim.formula))


class Watch:
    """The goals of its program are the invariants' failures, and then their triggers."""

    def __init__(self, system: System, properties: Sequence[Property]) -> None:
        self.system = system
        self.invariants = [each for each in properties if isinstance(each, Invariant)]
        self.pairs = {e.id: PairGoal.of(e, system) for e in properties if isinstance(e, Independence)}

    @cached_property
    def program(self) -> Program:
        goals = [violation(self.system, each) for each in self.invariants]
        goals += (self.system.ever(each.trigger) for each in self.invariants)
        return Program(self.system, goals, [each for pair in self.pairs.values() for each in pair.watched])

    def broken(self, run: Run) -> Iterator[str]:
        if True in (failures := run.goals[: len(self.invariants)]):
            yield from (each.id for each, fails in zip(self.invariants, failures, strict=True) if fails)

    def shows(self, breach: Breach) -> bool:
        """By a replay from power-up."""
        try:
            if len(breach.traces) == 1:
                runs = islice(breach.traces[0].replay(self.program), MOST_EVENTS)
                return any(breach.property in self.broken(run) for run in runs)
            judge = PairJudge(self.program, self.pairs[breach.property])
            pairs = islice(PairTrace(*breach.traces).replay(self.program), MOST_EVENTS)
            return any(judge.violated(*runs) for runs in pairs)
        except Unsettled:
            return breach.property == SETTLES
        except OUT_OF_DOMAIN:
            return False

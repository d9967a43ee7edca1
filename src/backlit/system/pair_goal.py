"""A non-interference property, bound to a system."""

from dataclasses import dataclass

from backlit.errors import ModelError
from backlit.language.expr import Expr
from backlit.language.properties import Independence
from backlit.system.system import System


@dataclass(frozen=True)
class PairGoal:
    ignored: str
    outputs: tuple[Expr, ...]
    during: Expr
    trigger: Expr

    @classmethod
    def of(cls, claim: Independence, system: System) -> "PairGoal":
        if claim.ignored.tag not in system.sheet.inputs:
            raise ModelError(f"`ignored` takes an input pin, not {claim.ignored}")
        outputs = tuple(map(system.bind, claim.outputs))
        return cls(claim.ignored.tag, outputs, system.bind(claim.during), system.bind(claim.trigger))

    @property
    def watched(self) -> list[Expr]:
        """The goals that a program needs in order to run this pair."""
        return [self.during, self.trigger, *self.outputs]

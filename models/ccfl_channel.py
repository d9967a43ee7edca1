"""The signals of a CCFL converter, which its model and its lemmas share."""

from typing import NamedTuple

from backlit.language import Expr, p


class Channel(NamedTuple):
    """The signals of one lamp's converter."""

    suffix: str
    supply: Expr
    buck: Expr
    feedback: Expr
    comp: Expr
    out: Expr
    sensed: Expr
    open_count: Expr
    clamp_current: Expr

    @property
    def at_zero(self) -> Expr:
        return self.sensed > p.V_ZERO

    @property
    def dips(self) -> Expr:
        return self.sensed < p.V_OPEN

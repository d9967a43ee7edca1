"""One fault, and the model that has it."""

from collections.abc import Callable
from dataclasses import dataclass

from backlit.language.expr import Expr
from backlit.language.model import Model
from backlit.parts import Part

_LONGEST_QUOTE = 70


@dataclass(frozen=True)
class Mutant:
    id: str
    kind: str
    text: str
    model: Callable[[], Model]
    needs: frozenset[str] = frozenset()
    """A run is changed only if it fires one of these transitions. Empty if that cannot be said."""
    near: frozenset[str] = frozenset()
    """The transitions whose runs are the likeliest to show it."""
    requirements: tuple[str, ...] = ()
    """Those behind what it changes."""
    beyond_limits: Callable[[], Model] | None = None
    """The same fault made large enough to leave the datasheet's limits, which is all that vectors test."""

    def plant(self, part: Part) -> Part:
        return part.with_model(self.model())


def quoted(expr: Expr) -> str:
    text = str(expr)
    return f"`{text}`" if len(text) <= _LONGEST_QUOTE else f"`{text[:_LONGEST_QUOTE]}...`"

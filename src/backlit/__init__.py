"""A formal, executable specification of backlight controller datasheets.

The names here, and those of `backlit.language`, are the public API. Each loads on first use.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from backlit.description import describe
    from backlit.errors import BacklitError
    from backlit.parts import Part, list_parts, load_part
    from backlit.proof.prove import prove
    from backlit.proof.results import Counterexample, Moment, Proofs, Result, Witness
    from backlit.simulation.narration import ModeChange
    from backlit.simulation.simulate import Simulation, simulate

__all__ = [
    "BacklitError", "Counterexample", "ModeChange", "Moment", "Part", "Proofs", "Result", "Simulation",
    "Witness", "describe", "list_parts", "load_part", "prove", "simulate",
]  # fmt: skip

# The lightest first, so that a name never loads more than it needs.
_MODULES = ("errors", "parts", "description", "proof.results", "simulation.simulate", "proof.prove")


def __getattr__(name: str) -> object:
    if name in __all__:
        for module in map(importlib.import_module, (f"backlit.{each}" for each in _MODULES)):
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module 'backlit' has no attribute {name!r}")

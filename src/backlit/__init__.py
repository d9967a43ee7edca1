"""A formal, executable specification of backlight controller datasheets.

The names here, and those of `backlit.language` and `backlit.equations`, are the public API.
Each loads on first use.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from backlit.description import describe
    from backlit.equations.audit import Audit, check_equations
    from backlit.equations.designing import Design, design, requirements_template
    from backlit.equations.solving import Solution, solve
    from backlit.errors import BacklitError, NoSolution
    from backlit.parts import Part, list_parts, load_part
    from backlit.proof.prove import prove
    from backlit.proof.results import Counterexample, Moment, Proofs, Result, Witness
    from backlit.simulation.narration import ModeChange
    from backlit.simulation.simulate import Simulation, simulate

__all__ = [
    "Audit", "BacklitError", "Counterexample", "Design", "ModeChange", "Moment", "NoSolution", "Part",
    "Proofs", "Result", "Simulation", "Solution", "Witness", "check_equations", "describe", "design",
    "list_parts", "load_part", "prove", "requirements_template", "simulate", "solve",
]  # fmt: skip

# The lightest first, so that a name never loads more than it needs.
_MODULES = ("errors", "parts", "description", "proof.results", "simulation.simulate", "proof.prove")
# These need sympy and not z3, so they are not on that list.
_ALGEBRA = {
    **dict.fromkeys(["Audit", "check_equations"], "equations.audit"),
    **dict.fromkeys(["Design", "design", "requirements_template"], "equations.designing"),
    **dict.fromkeys(["Solution", "solve"], "equations.solving"),
}


def __getattr__(name: str) -> object:
    if name in __all__:
        homes = [_ALGEBRA[name]] if name in _ALGEBRA else _MODULES
        for module in map(importlib.import_module, (f"backlit.{each}" for each in homes)):
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module 'backlit' has no attribute {name!r}")

"""A formal, executable specification of backlight controller datasheets.

The names here, and those of `backlit.language` and `backlit.equations`, are the public API.
Each loads on first use.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from backlit.conformance.conform import Conformance, Failure, conform
    from backlit.conformance.generate import vectors
    from backlit.conformance.schema import Suite, Vector
    from backlit.description import describe
    from backlit.diagnosis.check import check
    from backlit.diagnosis.results import Diagnosis, Measurement, Stop, Violation
    from backlit.equations.audit import Audit, check_equations
    from backlit.equations.designing import Design, design, requirements_template
    from backlit.equations.solving import Solution, solve
    from backlit.errors import BacklitError, NoSolution
    from backlit.findings.results import Evidence, Finding, Reading, Review
    from backlit.findings.review import review
    from backlit.mutation.mutate import Mutation, Outcome, mutate
    from backlit.parts import Part, list_parts, load_part
    from backlit.proof.prove import prove
    from backlit.proof.results import Counterexample, Moment, Needs, Proofs, Result, Witness
    from backlit.simulation.narration import ModeChange
    from backlit.simulation.simulate import Simulation, simulate
    from backlit.site.build import Report, report
    from backlit.waveforms.inspection import ChannelSummary, Inspection, inspect

__all__ = [
    "Audit", "BacklitError", "ChannelSummary", "Conformance", "Counterexample", "Design", "Diagnosis",
    "Evidence", "Failure", "Finding", "Inspection", "Measurement", "ModeChange", "Moment", "Mutation",
    "Needs", "NoSolution", "Outcome", "Part", "Proofs", "Reading", "Report", "Result", "Review",
    "Simulation", "Solution", "Stop", "Suite", "Vector", "Violation", "Witness",
    "check", "check_equations", "conform", "describe", "design", "inspect", "list_parts", "load_part",
    "mutate", "prove", "report", "requirements_template", "review", "simulate", "solve", "vectors",
]  # fmt: skip

_HOMES = {
    "conformance.conform": "Conformance Failure conform",
    "conformance.generate": "vectors",
    "conformance.schema": "Suite Vector",
    "description": "describe",
    "diagnosis.check": "check",
    "diagnosis.results": "Diagnosis Measurement Stop Violation",
    "equations.audit": "Audit check_equations",
    "equations.designing": "Design design requirements_template",
    "equations.solving": "Solution solve",
    "errors": "BacklitError NoSolution",
    "findings.results": "Evidence Finding Reading Review",
    "findings.review": "review",
    "mutation.mutate": "Mutation Outcome mutate",
    "parts": "Part list_parts load_part",
    "proof.prove": "prove",
    "proof.results": "Counterexample Moment Needs Proofs Result Witness",
    "simulation.narration": "ModeChange",
    "simulation.simulate": "Simulation simulate",
    "site.build": "Report report",
    "waveforms.inspection": "ChannelSummary Inspection inspect",
}
_HOME_OF = {name: module for module, names in _HOMES.items() for name in names.split()}


def __getattr__(name: str) -> object:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'backlit' has no attribute {name!r}")
    return getattr(importlib.import_module(f"backlit.{_HOME_OF[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*globals(), *_HOME_OF])

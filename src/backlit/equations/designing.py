"""Runs a datasheet's design procedure, from requirements to a board file."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from backlit.equations.procedure import Procedure
from backlit.equations.requirements import read_requirements, template
from backlit.equations.scope import Scope
from backlit.equations.worksheet import Component, DesignCheck, Figure, Stopped, Worksheet
from backlit.errors import BacklitError, suggestion
from backlit.files import write_text
from backlit.parts import Part, as_part
from backlit.simulation.scenario_file import FORMAT
from backlit.units import format_value


@dataclass(frozen=True)
class Design:
    part: str
    origin: str
    """The requirements file, or where the default requirements come from."""
    requirements: dict[str, float]
    components: list[Component]
    figures: list[Figure]
    checks: list[DesignCheck]
    board: dict[str, float]
    """The components that the model has, as `simulate` and `prove` take them for `settings`."""
    assumed: list[str]
    """The parameters behind these figures whose limits the datasheet does not print."""
    feasible: bool
    """No check fails."""


def design(
    part: str | Part,
    requirements: str | Path | None = None,
    *,
    settings: Mapping[str, str | float] | None = None,
    output: str | Path | None = None,
) -> Design:
    """Design a board for the requirements in a file, or for the part's example.

    `settings` override a requirement, or fix a component or a parameter. The board file `output` is written
    only if the design is feasible.
    """
    scope, procedure = _load(part)
    sheet = scope.sheet
    asked = read_requirements(scope, procedure, requirements, settings or {})
    if output and requirements and Path(output).exists() and Path(output).samefile(requirements):
        raise BacklitError(f"{output} is the requirements file itself; write to another file")
    work = Worksheet(scope, asked.wanted, asked.pinned, asked.stock)
    with suppress(Stopped):
        procedure.steps(work)
        _refuse_unused(scope, work, asked.pinned, asked.wanted)
    result = Design(
        part=scope.part.name,
        origin=procedure.example if requirements is None else str(requirements),
        requirements=asked.wanted,
        components=work.components,
        figures=work.figures,
        checks=work.checks,
        board={each.name: each.value for each in work.components if each.name in sheet.board},
        assumed=[
            name
            for name, row in sheet.parameters.items()
            if row.assumption and row.low != row.high
            if scope.quantities[name][0] in work.parameters - asked.pinned.keys()
        ],
        feasible=all(check.verdict != "fail" for check in work.checks),
    )
    if output is not None and result.feasible:
        write_text(Path(output), _board_text(result))
    return result


def requirements_template(part: str | Part) -> str:
    """The text of a requirements file that gives the part's example."""
    return template(*_load(part))


def _load(part: str | Part) -> tuple[Scope, Procedure]:
    scope = Scope(as_part(part))
    procedure = scope.part.export("spec", "procedure", Procedure, "design")
    scope.variables |= procedure.variables
    for name in (*procedure.required, *procedure.optional):
        scope.name(name)
    return scope, procedure


def _refuse_unused(
    scope: Scope, work: Worksheet, pinned: Mapping[str, float], wanted: Mapping[str, float]
) -> None:
    fitted = [scope.book.renamed.get(each.name, each.name) for each in work.components]
    for name in pinned:
        if name not in (*fitted, *work.parameters):
            raise BacklitError(
                f"{name} is not a requirement, a component or a parameter of this design; "
                f"{suggestion(name, [*wanted, *fitted])}"
            )


def _board_text(result: Design) -> str:
    lines = [
        f"# A board for the {result.part}, from `backlit design`. Values are in SI units.",
        f"format = {FORMAT}",
    ]
    for each in result.components:
        # The model has no use for the rest, so they are here for the reader alone.
        pair = f"{'# ' * (each.name not in result.board)}{each.name} = {each.value:.12g}"
        lines.append(f"{pair.ljust(32)} # {format_value(each.value, each.unit)}: {each.text}")
    return "\n".join([*lines, ""])

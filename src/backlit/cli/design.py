"""`backlit design`."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import backlit
from backlit.cli.common import AsJson, Library, PartName, pairs, print_json, print_table
from backlit.errors import BacklitError
from backlit.units import format_value

if TYPE_CHECKING:
    from backlit.equations.designing import Design


def design(
    part: PartName,
    requirements: Annotated[
        Path | None, typer.Argument(metavar="[REQUIREMENTS.toml]", help="The part's example by default.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the board, for --board.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="NAME=VALUE",
            help="Change a requirement, or fix a component or a parameter. Repeatable.",
        ),
    ] = None,
    template: Annotated[
        bool, typer.Option("--template", help="Print a requirements file to start from.")
    ] = False,
    library: Library = None,
    as_json: AsJson = False,
) -> None:
    """Go from requirements to a checked board."""
    chosen = backlit.load_part(part, library)
    if template:
        if requirements or output or settings or as_json:
            raise BacklitError("--template prints the example as it is; give it only a PART")
        print(backlit.requirements_template(chosen), end="")
        return
    result = backlit.design(chosen, requirements, settings=pairs("--set", settings), output=output)
    if as_json:
        print_json(asdict(result))
    else:
        _print_design(result)
    for check in result.checks:
        if check.verdict == "fail":
            print(f"fails {check.id}: {check.text} {check.detail}", file=sys.stderr)
    if output:
        print(f"Wrote {output}" if result.feasible else f"{output} was not written", file=sys.stderr)
    raise typer.Exit(int(not result.feasible))


def _print_design(result: "Design") -> None:
    print(f"{result.part}: {result.origin}")
    if result.components:
        print("\nComponents: value, series, ideal value")
    print_table(
        (
            [c.name, format_value(c.value, c.unit), c.series or "", format_value(c.ideal, c.unit), c.text]
            for c in result.components
        ),
        indent="  ",
    )
    if result.figures:
        print("\nFigures: min, typ, max, required")
    print_table(
        (
            [
                f.name,
                *("" if v is None else format_value(v, f.unit) for v in (f.min, f.typ, f.max, f.required)),
                f.text,
            ]
            for f in result.figures
        ),
        indent="  ",
    )
    print("\nChecks")
    print_table(
        ([check.verdict, check.id, f"{check.text} {check.detail}"] for check in result.checks), indent="  "
    )
    if result.assumed:
        print(f"\nThe corners rest on assumed limits for {', '.join(result.assumed)}.")
    verdicts = [check.verdict for check in result.checks]
    print(
        f"{result.part}: "
        + ", ".join(f"{each} {verdicts.count(each)}" for each in ("pass", "warning", "fail"))
    )

"""`backlit simulate`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import backlit
from backlit.cli.common import (
    AsJson,
    Board,
    Library,
    PartName,
    Readings,
    Settings,
    pairs,
    print_json,
    print_table,
    warn,
)
from backlit.units import format_value


def simulate(
    part: PartName,
    stimulus: Annotated[
        str, typer.Argument(metavar="STIMULUS", help="A bundled scenario, a scenario TOML or a waveform CSV.")
    ],
    until: Annotated[str | None, typer.Option(metavar="T", help="End the run at this time.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write .csv, .vcd, .png or .svg.")
    ] = None,
    draw_from: Annotated[str, typer.Option(metavar="T", help="Start a picture at this time.")] = "0",
    details: Annotated[bool, typer.Option("--details", help="List the changes of every machine.")] = False,
    corner: Annotated[
        str | None, typer.Option(metavar="min|typ|max", help="Where the parameters lie; typ by default.")
    ] = None,
    settings: Settings = None,
    board: Board = None,
    reading: Readings = None,
    library: Library = None,
    as_json: AsJson = False,
) -> None:
    """Run a stimulus, and say why each mode changed."""
    run = backlit.simulate(
        backlit.load_part(part, library),
        stimulus,
        until=until,
        corner=corner,
        settings=pairs("--set", settings),
        board=board,
        readings=pairs("--reading", reading),
        output=output,
        draw_from=draw_from,
        details=details,
    )
    warn(run.warnings)
    if as_json:
        print_json({key: value for key, value in asdict(run).items() if details or key != "details"})
        return
    rows = [
        [format_value(change.time, "s", 7), f"{change.machine}: " * details + change.mode, change.cause]
        for change in (run.details if details else run.timeline)
    ]
    print_table([*rows, [format_value(run.end, "s", 7), "(end)", f"Wrote {output}" if output else ""]])

"""`backlit report`."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import backlit
from backlit.cli.common import AsJson, Jobs, Library, PartNames, chosen_parts, print_json, warn
from backlit.cli.progress import progress_bar


def report(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The site's folder.")],
    parts: PartNames = None,
    jobs: Jobs = None,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="For each attempt of the solver.")] = 60,
    library: Library = None,
    as_json: AsJson = False,
) -> None:
    """Write the whole specification as a site that works offline."""
    chosen = chosen_parts(parts, library)
    with progress_bar("report", "steps done") as progress:
        site = backlit.report(output, chosen, jobs=jobs, timeout=timeout, progress=progress)
    warn([*site.warnings, *site.undecided])
    for failure in site.failures:
        print(f"error: {failure}", file=sys.stderr)
    if as_json:
        print_json(asdict(site) | {"index": str(site.index), "files": [str(path) for path in site.files]})
    else:
        print(f"Wrote {len(site.files)} files on {', '.join(site.parts)}. Open {site.index}")
    raise typer.Exit(site.exit_status)

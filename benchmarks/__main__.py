"""Measures each kind of work beside its baseline, and prints a Markdown table."""

import argparse
import os
import platform
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

import backlit
from backlit.workers import default_jobs

from . import captures, commands, proofs, simulation
from .rows import Options, Row, say, table

ROWS = {
    "stored": proofs.stored,
    "proofs": proofs.searched,
    "edges": simulation.every_edge,
    "steady": simulation.steady,
    "commands": commands.quick_commands,
    "vectors": commands.vectors,
    "review": commands.reviews,
    "captures": captures.long_captures,
}


def main() -> None:
    known = backlit.list_parts()
    usual = [part.name for part in known if not part.is_grade]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=list(ROWS), help="all by default")
    parser.add_argument(
        "--parts",
        nargs="+",
        choices=[part.name for part in known],
        default=usual,
        metavar="PART",
        help="all but the temperature grades by default",
    )
    parser.add_argument("--sample", type=int, metavar="N", help="give Spacer only N properties; 0 for none")
    parser.add_argument("--seed", type=int, default=1, help="of the sample")
    parser.add_argument("--stop", type=float, default=60, metavar="SECONDS", help="Spacer's limit on each")
    parser.add_argument("--jobs", type=int, default=default_jobs(), metavar="N", help="solver processes")
    chosen = parser.parse_args()
    if chosen.jobs < 1 or not chosen.stop > 0 or (chosen.sample or 0) < 0:
        parser.error("--jobs and --stop must be above 0, and --sample 0 or more")

    every_part = set(chosen.parts) >= set(usual)
    load = os.getloadavg()[0]
    rows: list[Row] = []
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["BACKLIT_CACHE"] = str(Path(scratch, "cache"))
        options = Options(
            chosen.parts, chosen.jobs, chosen.sample, chosen.seed, chosen.stop, Path(scratch), every_part
        )
        for name in (each for each in ROWS if each in chosen.rows):
            start = time.perf_counter()
            rows += ROWS[name](options)
            say(f"{name}: measured in {time.perf_counter() - start:.0f} s")
    print(table(rows))
    print(
        f"\n{', '.join(chosen.parts)}; {chosen.jobs} processes on {platform.machine()}, with a load of "
        f"{load:.1f} beforehand; Python {platform.python_version()}, z3 {version('z3-solver')}, "
        f"transitions {version('transitions')}."
    )


main()

"""What a benchmark is given, and what it reports."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, eq=False)
class Options:
    parts: Sequence[str]
    jobs: int
    sample: int | None
    """How many properties Spacer gets; None for all."""
    seed: int
    stop: float
    scratch: Path
    every_part: bool
    """Otherwise the targets in seconds for all the proofs say nothing."""


@dataclass(frozen=True)
class Row:
    work: str
    measured: str
    beside: str
    ratio: str
    target: str
    met: bool | None
    """None if it was not measured, or has no target."""


def table(rows: Sequence[Row]) -> str:
    words = {True: "yes", False: "**no**", None: ""}
    lines = [["work", "measured", "beside", "ratio", "target", "met"], ["---"] * 6]
    lines += [[row.work, row.measured, row.beside, row.ratio, row.target, words[row.met]] for row in rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def say(text: str) -> None:
    print(text, file=sys.stderr)

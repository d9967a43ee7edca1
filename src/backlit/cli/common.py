"""The options and output that the commands share."""

import json
import shutil
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated

import typer

import backlit
from backlit.errors import BacklitError

JSON_FORMAT = 1
_WIDTH_IN_A_PIPE = 120


def _one_or_more(jobs: int | None) -> int | None:
    if jobs is not None and jobs < 1:
        raise BacklitError("--jobs must be 1 or more")
    return jobs


PartName = Annotated[str, typer.Argument(metavar="PART", help="A name from `backlit parts`.")]
PartNames = Annotated[list[str] | None, typer.Argument(metavar="[PART...]", help="All of them by default.")]
Jobs = Annotated[
    int | None,
    typer.Option(metavar="N", callback=_one_or_more, help="Processes; one for each core by default."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Library = Annotated[
    Path | None, typer.Option(metavar="DIR", help="A folder with your own spec/, models/ and properties/.")
]
Board = Annotated[Path | None, typer.Option(metavar="FILE", help="A TOML file of NAME = value pairs.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Fix a board value or a parameter. Repeatable."),
]
Readings = Annotated[
    list[str] | None,
    typer.Option(
        "--reading",
        metavar="FINDING=CHOICE",
        help="Take another reading of an ambiguous passage. Repeatable.",
    ),
]


def chosen_parts(names: Sequence[str] | None, library: Path | None) -> "list[backlit.Part]":
    """Those that are named, or else all but the temperature grades."""
    named = list(dict.fromkeys(backlit.load_part(name, library) for name in names or ()))
    return named or [part for part in backlit.list_parts(library) if not part.is_grade]


def pairs(option: str, typed: Sequence[str] | None) -> dict[str, str]:
    found = {}
    for each in typed or ():
        name, equals, value = each.partition("=")
        if not (equals and name.strip() and value.strip()):
            raise BacklitError(f"{option} {each!r}: write NAME=VALUE")
        found[name.strip()] = value.strip()
    return found


def print_json(content: Mapping[str, object]) -> None:
    print(json.dumps({"format": JSON_FORMAT, **content}, indent=2))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def print_table(rows: Iterable[Sequence[str]], indent: str = "") -> None:
    """Aligned columns, of which the last wraps."""
    table = [[_printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    screen = shutil.get_terminal_size().columns if sys.stdout.isatty() else _WIDTH_IN_A_PIPE
    for *cells, last in table:
        lead = indent + "".join(cell.ljust(width + 2) for cell, width in zip(cells, widths, strict=False))
        first, *rest = textwrap.wrap(
            last, max(screen - len(lead), 40), break_on_hyphens=False, break_long_words=False
        ) or [""]
        print("\n".join([(lead + first).rstrip(), *(" " * len(lead) + line for line in rest)]))


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)

"""`backlit inspect`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import backlit
from backlit.cli.common import AsJson, print_json, print_table, warn
from backlit.units import format_value

if TYPE_CHECKING:
    from backlit.waveforms.inspection import ChannelSummary


def inspect(
    capture: Annotated[
        Path, typer.Argument(metavar="CAPTURE", help="A file from a scope, a logic analyser or a simulator.")
    ],
    as_json: AsJson = False,
) -> None:
    """Show what is read from a waveform file."""
    found = backlit.inspect(capture)
    warn(found.warnings)
    if as_json:
        print_json(asdict(found))
        return
    start, end = (format_value(time, "s", 7) for time in (found.start, found.end))
    print(f"{found.layout}: {found.samples:,} sample{'s' * (found.samples != 1)} from {start} to {end}\n")
    print_table([["channel", "first", "min", "max", "step", "timing"], *map(_row, found.channels)])


def _row(channel: "ChannelSummary") -> list[str]:
    values = [
        "unknown" if value is None else format_value(value, channel.unit)
        for value in (channel.first, channel.min, channel.max)
    ]
    step = "-" if channel.step is None else format_value(channel.step, channel.unit)
    timing: str = channel.timing
    if channel.interval is not None:
        timing += (" every " if timing == "sampled" else ", to within ") + format_value(channel.interval, "s")
    if channel.bits:
        timing += f"; its bits are {channel.bits[0]} to {channel.bits[-1]}"
    return [channel.name, *values, "logic" if channel.is_logic else step, timing]

"""`backlit check`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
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

_MOST_STOPS = 12


def check(
    part: PartName,
    captures: Annotated[list[Path], typer.Argument(metavar="CAPTURE...", help="Files on one time axis.")],
    mapping: Annotated[
        list[str] | None,
        typer.Option("--map", metavar="PIN=CHANNEL", help="A pin's channel; CH1*10 scales it. Repeatable."),
    ] = None,
    hold: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PIN=VALUE", help="An input that stood still, or z for one left alone. Repeatable."
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Draw it, as .png or .svg.")
    ] = None,
    delay: Annotated[str, typer.Option(metavar="T", help="How late the chip may see an input.")] = "1us",
    accuracy: Annotated[
        str, typer.Option(metavar="SHARE", help="How far a sampled channel may be off.")
    ] = "1%",
    details: Annotated[
        bool,
        typer.Option("--details", help="List every stop, and each requirement that was or was not checked."),
    ] = False,
    settings: Settings = None,
    board: Board = None,
    reading: Readings = None,
    library: Library = None,
    as_json: AsJson = False,
) -> None:
    """Judge a scope, analyser or SPICE capture: did the chip follow its datasheet, and why did it stop?"""
    chosen = backlit.load_part(part, library)
    result = backlit.check(
        chosen,
        captures,
        mapping=pairs("--map", mapping),
        holds=pairs("--hold", hold),
        settings=pairs("--set", settings),
        board=board,
        readings=pairs("--reading", reading),
        delay=delay,
        accuracy=accuracy,
        output=output,
    )
    warn(result.warnings)
    if as_json:
        print_json(asdict(result))
    else:
        _report(chosen, result, details)
    raise typer.Exit(result.exit_status)


def _time(seconds: float) -> str:
    return format_value(seconds, "s", 6)


def _span(low: float | None, high: float | None, unit: str) -> str:
    ends = ["any" if each is None else format_value(each, unit, 3) for each in (low, high)]
    return " to ".join(dict.fromkeys(ends))


def _report(part: backlit.Part, result: backlit.Diagnosis, details: bool) -> None:
    pins = ", ".join(pin if pin == name else f"{pin} ({name})" for pin, name in result.channels.items())
    print_table([[f"{pins}, from {_time(result.start)} to {_time(result.end)}"]])
    for each in result.violations:
        again = f", the first of {each.count} times" * (each.count > 1)
        print(f"\nviolation of {each.requirement} at {_time(each.time)}{again}")
        rows = [["expected", f"{each.text} ({each.property})"], ["observed", each.observed]]
        print_table(rows + [["", "It follows with the other properties."]] * each.inferred, indent="  ")
    if result.explained_by:
        print(f"\nAnother reading would explain it: --reading {', or '.join(result.explained_by)}")
    for stop in result.stops[: None if details else _MOST_STOPS]:
        print(f"\nstop at {_time(stop.time)}: {stop.cause or 'cause not seen'}")
        print_table(_stop(part, stop), indent="  ")
    if len(result.stops) > _MOST_STOPS and not details:
        print(f"\n--details lists {len(result.stops) - _MOST_STOPS} more stops.")
    if result.pauses:
        print(f"\nroutine pauses, as in dimming: {result.pauses}")
    if result.measurements:
        print("\nmeasured")
        print_table(map(_measurement, result.measurements), indent="  ")
        if not (result.violations or all(each.within for each in result.measurements)):
            print("  What is outside is no violation, as something that was not probed could explain it.")
    if result.narrowed:
        print("\nthis chip has")
        units = part.datasheet.unit_of
        print_table(([n, _span(*ends, units(n))] for n, ends in result.narrowed.items()), indent="  ")
    by_reason = defaultdict(list)
    for requirement, reason in result.not_checked.items():
        by_reason[reason].append(requirement)
    print()
    if details:
        print_table([["checked", ", ".join(result.checked) or "none"]])
        print_table(["not checked", f"as {why}: {', '.join(ids)}"] for why, ids in by_reason.items())
        print()
    counts = f"{len(result.checked)} of {len(result.checked) + len(result.not_checked)} requirements checked"
    print(f"{result.part}: {result.verdict} ({counts}{'' if details else '; --details lists them'})")


def _stop(part: backlit.Part, stop: backlit.Stop) -> Iterator[list[str]]:
    sheet = part.datasheet
    yield ["why", stop.text]
    if stop.pin and stop.threshold:
        unit, row = sheet.unit_of(stop.pin), sheet.quantities.get(stop.threshold)
        level = f" was at {_span(*stop.level, unit)}" if stop.level else ""
        limits = f" ({row.range_text()})" if row else ""
        yield ["pin", f"{stop.pin}{level}, against {stop.threshold}{limits}"]
    yield ["latches", {True: "yes", False: "no", None: "the capture cannot tell"}[stop.latched]]
    if stop.clears:
        yield ["cleared by", stop.clears]
    if stop.candidates:
        listed = ", ".join(f"{each} ({part.causes[each].pin})" for each in stop.candidates)
        yield ["or else" if stop.cause else "candidates", listed]
    if stop.probe_next:
        yield ["probe next", stop.probe_next]
    if stop.restart is not None:
        yield ["restarts", f"at {_time(stop.restart)}"]


def _measurement(each: backlit.Measurement) -> list[str]:
    value = f"{_span(each.least, each.most, each.unit)} ± {format_value(each.uncertainty, each.unit, 3)}"
    verdict = f"{'within' if each.within else 'OUTSIDE'} {_span(each.min, each.max, each.unit)}"
    return [each.text, value, verdict]

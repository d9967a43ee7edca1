"""Reads the raw files of LTspice, ngspice and their relatives, binary or text."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from io import BufferedReader
from pathlib import Path

import numpy as np

from backlit.errors import BacklitError
from backlit.files import opened, text_blocks, text_encoding
from backlit.waveforms.assembly import Floats, assemble, split_runs, unknown_over_range
from backlit.waveforms.capture import LARGEST_CAPTURE, Capture, Channel, check_extent

_HEADER_END = re.compile(r"^(Binary|Values):[ \t]*\r?\n", re.MULTILINE | re.IGNORECASE)
_NEXT_PLOT = re.compile(r"\n(?=Title:|Plotname:)", re.IGNORECASE)
_VARIABLES = re.compile(r"^Variables:", re.MULTILINE | re.IGNORECASE)
_LONGEST_HEADER = 2**22
_BYTES_AT_ONCE = 2**22


@dataclass(frozen=True)
class _Plot:
    name: str
    flags: list[str]
    points: int
    variables: list[tuple[str, str]]
    """The name and the type of each, the swept one first."""
    is_ltspice: bool

    @property
    def is_transient(self) -> bool:
        return self.variables[0][1] == "time" and "complex" not in self.flags


_Plots = Iterator[tuple[_Plot, list[Floats]]]
"""Each plot, with a column for each variable if it is a transient analysis."""


def read_raw(path: Path) -> Capture:
    with opened(path, LARGEST_CAPTURE) as file:
        is_binary = _header_at(path, file, 0)[1]
        plots = list(_binary_plots(path, file) if is_binary else _text_plots(path))
    runs: list[list[Channel]] = []
    warnings = []
    for plot, columns in plots:
        if not plot.is_transient:
            continue
        if len(columns) < 2 or not len(columns[0]):
            raise BacklitError(f"{path}: the transient analysis has no saved signals or no points")
        if len(columns[0]) < plot.points:
            warnings.append(f"{path} is cut short: it has {len(columns[0]):,} of {plot.points:,} points")
        # LTspice marks some points by the sign of their time.
        times = np.abs(columns[0]) if plot.is_ltspice else columns[0]
        channels = [
            Channel(name, _unit(kind), times, unknown_over_range(values), "sampled")
            for (name, kind), values in zip(plot.variables[1:], columns[1:], strict=True)
        ]
        del columns[:]
        runs += split_runs(path, channels, "stepped" in plot.flags, partial("{}: point {}".format, path))
    if not runs:
        held = ", ".join(dict.fromkeys(repr(plot.name) for plot, _ in plots))
        raise BacklitError(f"{path} holds {held}, which is not a waveform in time; run a transient analysis")
    layout = "LTspice raw" if plots[0][0].is_ltspice else "SPICE raw"
    return assemble(path, layout, runs, sum(len(run[0].times) for run in runs), warnings)


def _unit(kind: str) -> str:
    return "V" if "voltage" in kind else "A" if "current" in kind else ""


def _plot(path: Path, header: str) -> _Plot:
    top, *listed = _VARIABLES.split(header, maxsplit=1)
    pairs = (line.partition(":") for line in top.lower().splitlines())
    fields = {key.strip(): value.strip() for key, _, value in pairs}
    rows = [line.split() for line in "".join(listed).splitlines() if line.strip()]
    try:
        count, points = int(fields["no. variables"]), int(fields["no. points"])
    except (KeyError, ValueError):
        raise BacklitError(f"{path}: the header does not give its numbers of variables and points") from None
    if not rows or count != len(rows) or points < 0 or any(len(row) < 3 for row in rows):
        raise BacklitError(f"{path}: the header does not list the {count} variables that it promises")
    check_extent(path, count - 1)
    flags = fields.get("flags", "").split()
    is_ltspice = "ltspice" in fields.get("command", "") or "offset" in fields
    variables = [(row[1], row[2].lower()) for row in rows]
    return _Plot(fields.get("plotname", ""), flags, points, variables, is_ltspice)


def _header_at(path: Path, file: BufferedReader, offset: int) -> tuple[_Plot, bool, int]:
    """The plot that starts at `offset`, whether its data are binary, and where they start."""
    for length in (2**12, 2**16, _LONGEST_HEADER):
        file.seek(offset)
        data = file.read(length)
        is_wide = text_encoding(data) != "utf-8"
        # One character for each code unit, so that a place in the text gives the place in the file.
        units = np.frombuffer(data, "<u2", len(data) // 2) if is_wide else np.frombuffer(data, "u1")
        if end := _HEADER_END.search(np.minimum(units, 255).astype("u1").tobytes().decode("latin-1")):
            header = data[: end.start() * units.itemsize].decode(
                "utf-16-le" if is_wide else "utf-8", "replace"
            )
            return _plot(path, header), end[1].lower() == "binary", offset + end.end() * units.itemsize
    raise BacklitError(f"{path}: no Binary: or Values: line ends the header at byte {offset}")


def _binary_plots(path: Path, file: BufferedReader) -> _Plots:
    offset, size = 0, file.seek(0, 2)
    while offset < size:
        plot, _, offset = _header_at(path, file, offset)
        record = _record(plot, size - offset)
        points = min(plot.points, (size - offset) // record.itemsize)
        file.seek(offset)
        yield plot, _binary_columns(path, file, plot, record, points) if plot.is_transient else []
        offset += plot.points * record.itemsize
        file.seek(min(offset, size))
        if not file.read(16).strip() or (plot.is_ltspice and not plot.is_transient):
            return


def _record(plot: _Plot, available: int) -> np.dtype[np.void]:
    """The form of one point. LTspice keeps all but the time in single precision, unless told otherwise."""
    count = len(plot.variables)
    is_double = not plot.is_ltspice or "double" in plot.flags or available == plot.points * count * 8
    forms = ["<c16"] * count if "complex" in plot.flags else ["<f8", *["<f8" if is_double else "<f4"] * count]
    return np.dtype([(str(index), forms[index]) for index in range(count)])


def _binary_columns(
    path: Path, file: BufferedReader, plot: _Plot, record: np.dtype[np.void], points: int
) -> list[Floats]:
    check_extent(path, 0, points * len(plot.variables))
    columns = [np.empty(points) for _ in plot.variables]
    # Widening a signalling NaN is not an error here: it is an unknown value.
    with np.errstate(invalid="ignore"):
        if "fastaccess" in plot.flags:
            if points < plot.points:
                raise BacklitError(f"{path} is cut short, and its last signals are lost; save it again")
            for index, column in enumerate(columns):
                column[:] = np.frombuffer(file.read(points * record[index].itemsize), record[index])
            return columns
        at_once = _BYTES_AT_ONCE // record.itemsize
        for start in range(0, points, at_once):
            block = np.frombuffer(file.read(min(at_once, points - start) * record.itemsize), record)
            for index, column in enumerate(columns):
                column[start : start + at_once] = block[str(index)]
    return columns


def _text_plots(path: Path) -> _Plots:
    plot, header, numbers = None, "", array("d")
    for block in text_blocks(path, LARGEST_CAPTURE):
        while block:
            if plot is None:
                header, block = header + block, ""
                if end := _HEADER_END.search(header):
                    plot, block, header = _plot(path, header[: end.start()]), header[end.end() :], ""
                elif len(header) > _LONGEST_HEADER:
                    raise BacklitError(f"{path}: no Values: line ends the header of a plot")
                continue
            body, *rest = _NEXT_PLOT.split("\n" + block, maxsplit=1)
            try:
                numbers.extend(map(float, body.split() if plot.is_transient else ()))
            except ValueError as error:
                point = len(numbers) // (len(plot.variables) + 1)
                raise BacklitError(f"{path}: point {point}: {str(error)[:80]}") from None
            check_extent(path, 0, len(numbers))
            block = "".join(rest)
            if rest:
                yield plot, _text_columns(path, plot, np.frombuffer(numbers))
                plot, numbers = None, array("d")
    if plot is not None:
        yield plot, _text_columns(path, plot, np.frombuffer(numbers))


def _text_columns(path: Path, plot: _Plot, numbers: Floats) -> list[Floats]:
    width = len(plot.variables) + 1
    table = numbers[: len(numbers) // width * width].reshape(-1, width)
    # Each point starts with its own index, which shows a value that is lost or doubled.
    if len(astray := np.flatnonzero(table[:, 0] != np.arange(len(table)))):
        raise BacklitError(f"{path}: point {max(astray[0] - 1, 0)} does not have one value for each variable")
    return [table[:, index].copy() for index in range(1, width)]

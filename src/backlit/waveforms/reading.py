"""Reads any waveform file. Its content tells its format; its name never does."""

import re
from pathlib import Path
from typing import Literal

from backlit.errors import BacklitError
from backlit.files import opened, text_encoding
from backlit.waveforms.capture import LARGEST_CAPTURE, Capture

_OPENING_BYTES = 8192
_VCD_KEYWORD = re.compile(r"^[ \t]*\$(?:date|version|comment|timescale|scope|var)\s", re.MULTILINE)
_RAW_PLOT = re.compile(r"(?:\A|[\r\n])Plotname:.*[\r\n]+Flags:", re.IGNORECASE)


def read_capture(path: Path) -> Capture:
    """The file's channels. An error names the file, the row and the cause."""
    # Each reader loads NumPy, which a plain stimulus does without.
    match file_format(path):
        case "vcd":
            from backlit.waveforms.vcd_reader import read_vcd

            return read_vcd(path)
        case "raw":
            from backlit.waveforms.raw_reader import read_raw

            return read_raw(path)
        case "table":
            from backlit.waveforms.tables.channels import read_table

            return read_table(path)


def file_format(path: Path) -> Literal["vcd", "raw", "table"]:
    # A file is opened more than once, and opening a pipe could wait for ever.
    if path.is_fifo() or path.is_char_device():
        raise BacklitError(f"cannot read {path}: it is not a regular file; save the waveform first")
    with opened(path, LARGEST_CAPTURE) as file:
        start = file.read(_OPENING_BYTES)
    opening = start.decode(text_encoding(start), "replace").lstrip("\ufeff")
    if _RAW_PLOT.search(opening):
        return "raw"
    if "\0" in opening:
        raise BacklitError(f"{path} is not a text file or a SPICE raw file; export it as CSV or VCD")
    return "vcd" if _VCD_KEYWORD.search(opening) else "table"

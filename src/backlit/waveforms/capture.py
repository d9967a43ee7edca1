"""What a waveform file holds, whatever wrote it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from backlit.errors import BacklitError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

LARGEST_CAPTURE = 2 * 2**30
MOST_CHANNELS = 10_000
MOST_VALUES = 200_000_000

Timing = Literal["sampled", "changes"]

_NODE_VOLTAGE = re.compile(r"v\(([^(),]+)\)", re.IGNORECASE)


@dataclass(frozen=True)
class Channel:
    name: str
    unit: str
    """The SI unit, if the file states one."""
    times: NDArray[np.float64]
    """Seconds, never decreasing. Channels on one time axis share the array."""
    values: NDArray[np.float64]
    """In SI units. NaN is unknown: `x`, `U`, or a sample that is missing or over range."""
    timing: Timing
    """With "changes" each value holds until the next; with "sampled" nothing is known between points."""
    is_logic: bool = False
    """The file says that the channel is digital, so its values are 0, 1 or NaN."""
    released: NDArray[np.bool_] | None = None
    """Where the file says `z`, and the value is NaN. None if it never does."""
    resolution: float = 0.0
    """The seconds by which the time of a change may be off."""
    full_name: str = ""
    """The name with its scopes, where the file has scopes."""
    port: str = ""
    """The digital port, itself a channel, of which this is one bit."""


@dataclass(frozen=True)
class Capture:
    path: Path
    layout: str
    """The kind of file, in plain words."""
    channels: list[Channel]
    """Of several runs or segments, the first has the plain names; the second has `NAME@2`, and so on."""
    samples: int
    """The rows, points or timestamps in the file, over all its runs."""
    start: float
    end: float
    warnings: list[str]


def bare_name(name: str) -> str:
    """The net that a channel is named after: `vcc` for `V(vcc)`, `tb.dut.vcc` and `V(/power/vcc)`."""
    node = _NODE_VOLTAGE.fullmatch(name)
    return re.split(r"[./]", node[1] if node else name)[-1]


def check_extent(path: Path, channels: int, values: int = 0) -> None:
    if channels > MOST_CHANNELS:
        raise BacklitError(f"{path} has more than the limit of {MOST_CHANNELS:,} channels; export fewer")
    if values > MOST_VALUES:
        raise BacklitError(
            f"{path} has more than the limit of {MOST_VALUES:,} values; export fewer channels or less time"
        )

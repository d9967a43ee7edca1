"""Where a table keeps its times and its channels, as found from the top of the file."""

import re
from dataclasses import dataclass, field
from fractions import Fraction

PLAIN = "waveform CSV"
BY_SPACES = " "
"""The separator of a table whose columns are set apart by any run of spaces."""


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    unit: str = ""
    scale: Fraction = Fraction(1)
    """Turns a bare number into SI units. A cell with a unit of its own is not scaled."""
    may_be_logic: bool = False
    """The layout has digital channels in this place; the values settle it."""


@dataclass(frozen=True)
class Axis:
    """A time axis, and the channels that lie on it."""

    column: Column | None
    """Holds the times, or with an `interval` the sample numbers. With None, the rows are counted."""
    channels: list[Column]
    start: float = 0.0
    interval: Fraction | None = None


@dataclass
class Layout:
    name: str
    separator: str
    heading_line: int
    """The line that names the columns, from 1. The rows follow the first `lines_above`."""
    lines_above: int
    axes: list[Axis]
    is_sampled: bool = False
    """An instrument or a simulator wrote it, so an empty cell is a lost sample, and not "no change"."""
    may_restart: bool = False
    """The file says that it holds several runs or segments."""
    unread: set[int] = field(default_factory=set)
    """Columns that may be filled although they are neither times nor channels."""
    counter: Column | None = None
    """A column that must rise evenly if the rows are to be counted as samples."""
    asides: re.Pattern[str] | None = None
    """Matches the lines among the rows that are not data."""
    has_decimal_commas: bool = False
    first_rows: list[list[str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def columns(self) -> list[Column]:
        """Every column that is read."""
        found = [each for axis in self.axes for each in (axis.column, *axis.channels)]
        return [each for each in (*found, self.counter) if each is not None]

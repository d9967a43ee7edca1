"""The rows of a table, as arrays. NumPy parses each block; one that it cannot goes cell by cell."""

from array import array
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path

import numpy as np

from backlit.errors import BacklitError
from backlit.waveforms.assembly import OVER_RANGE, Floats
from backlit.waveforms.capture import LARGEST_CAPTURE, check_extent
from backlit.waveforms.tables.cells import EMPTY, cell_at, float_value, is_hex
from backlit.waveforms.tables.layout import BY_SPACES, Column, Layout
from backlit.waveforms.tables.rows import Block, block_rows, blocks

_STAND_IN = "-7e77"


@dataclass(frozen=True)
class Numbers:
    path: Path
    layout: Layout
    columns: dict[int, Floats]
    """By column index, in SI units, with NaN, `EMPTY` and `RELEASED` among the values."""
    rows_by_block: list[int]

    @property
    def rows(self) -> int:
        return sum(self.rows_by_block)

    def place(self, row: int) -> str:
        """The file and line of a row. Lines are not kept, so its block is read again."""
        again = blocks(self.path, self.layout, LARGEST_CAPTURE)
        for block, count in zip(again, self.rows_by_block, strict=False):
            if row < count:
                for line, _ in islice(block_rows(self.path, self.layout, block), row, None):
                    return f"{self.path}:{line}"
            row -= count
        return str(self.path)


def read_numbers(path: Path, layout: Layout) -> Numbers:
    columns = layout.columns
    # These grow in place, where a list of blocks would need twice the memory to join.
    stores = [array("d") for _ in columns]
    counts: list[int] = []
    for block in blocks(path, layout, LARGEST_CAPTURE):
        check_extent(path, 0, (sum(counts) + block.line_ends) * len(columns))
        parsed = (
            _at_once(layout, block.text)
            or _with_gaps(layout, block.text)
            or _cell_by_cell(path, layout, block)
        )
        for column, store, values in zip(columns, stores, parsed, strict=True):
            is_over = np.isfinite(values) & (np.abs(values) >= OVER_RANGE)
            known = np.where(is_over, np.nan, values)
            store.frombytes((known * column.scale.numerator / column.scale.denominator).tobytes())
        counts.append(len(parsed[0]))
    found = {column.index: np.frombuffer(store) for column, store in zip(columns, stores, strict=True)}
    return Numbers(path, layout, found, counts)


def _at_once(layout: Layout, text: str) -> list[Floats] | None:
    """The block's columns if every row is full and has only bare numbers; otherwise None."""
    if layout.has_decimal_commas:
        if "." in text:
            return None
        text = _with_points(text, layout.separator)
    lines = text.strip("\n").split("\n")
    separator = None if layout.separator == BY_SPACES else layout.separator
    read = {column.index: column for column in layout.columns}
    width = len(lines[0].split(separator))
    if width <= max(read) or not lines[0].strip() or (layout.unread and "# " in text):
        return None
    # With a field for every cell, NumPy refuses a row that has too many.
    record = np.dtype([(str(index), "f8" if index in read else "U1") for index in range(width)])
    first = layout.first_rows[0] if layout.first_rows else []
    ports: dict[int | str, Callable[[str], float]] = {
        n: _cell_reader(layout, column) for n, column in read.items() if is_hex(cell_at(first, n))
    }
    try:
        table = np.loadtxt(
            lines, record, comments=None, delimiter=separator, converters=ports, quotechar='"', ndmin=1
        )
    except ValueError:
        return None
    unheaded = (index for index in range(width) if index not in read and index not in layout.unread)
    has_open_quote = '"' in text and len(table) != len(lines) - lines.count("")
    if has_open_quote or any((table[str(index)] != "").any() for index in unheaded):
        return None
    return [np.where(np.isinf(table[str(index)]), np.nan, table[str(index)]) for index in read]


def _with_gaps(layout: Layout, text: str) -> list[Floats] | None:
    """The same for rows with empty cells, which NumPy parses once a stand-in fills them."""
    mark = layout.separator
    if mark == BY_SPACES or '"' in text:
        return None
    # Twice, as one pass fills only every other gap of a run.
    for after in (mark, mark, "\n"):
        text = text.replace(mark + after, mark + _STAND_IN + after)
    parsed = _at_once(layout, text)
    # A row without its time may be a blank one, which is no row at all.
    if parsed is None or (parsed[0] == float(_STAND_IN)).any():
        return None
    return [np.where(values == float(_STAND_IN), EMPTY, values) for values in parsed]


def _with_points(text: str, separator: str) -> str:
    if separator != ",":
        return text.replace(",", ".")
    # Between commas, a decimal comma can stand only within quotation marks.
    parts = text.split('"')
    parts[1::2] = [quoted.replace(",", ".") for quoted in parts[1::2]]
    return '"'.join(parts)


def _cell_reader(layout: Layout, column: Column) -> Callable[[str], float]:
    read = partial(float_value, column=column, has_decimal_commas=layout.has_decimal_commas)
    return lru_cache(maxsize=4096)(read)


def _cell_by_cell(path: Path, layout: Layout, block: Block) -> list[Floats]:
    columns = layout.columns
    width = max(column.index for column in columns) + 1
    jobs = [(column, _cell_reader(layout, column), array("d")) for column in columns]
    for line, cells in block_rows(path, layout, block):
        cells += [""] * (width - len(cells))
        for column, read, values in jobs:
            try:
                values.append(read(cells[column.index]))
            except BacklitError as error:
                name = "" if column.name == "time" else f" {column.name}:"
                raise BacklitError(f"{path}:{line}:{name} {error}") from None
    return [np.frombuffer(values) for _, _, values in jobs]

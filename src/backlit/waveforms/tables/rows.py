"""The rows of a table, as text."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from backlit.errors import BacklitError
from backlit.files import text_blocks
from backlit.waveforms.tables.layout import BY_SPACES, Layout

Row = tuple[int, list[str]]
"""A line number, and the cells without their padding."""


@dataclass(frozen=True)
class Block:
    line: int
    """The number of its first line."""
    text: str
    line_ends: int


def blocks(path: Path, layout: Layout, largest: int) -> Iterator[Block]:
    """The lines under the heading, about a megabyte at a time."""
    line, held = layout.lines_above + 1, ""
    for count, text in enumerate(text_blocks(path, largest)):
        if not count:
            text = "".join(text.split("\n", layout.lines_above)[layout.lines_above :])
        text, held = held + text, ""
        # A quoted cell may run on over a line end, so an open one waits for the next block.
        if '"' in text and text.count('"') % 2:
            cut = text.rfind("\n", 0, text.rfind('"')) + 1
            text, held = (text[:cut], text[cut:]) if cut else (text, "")
        block = Block(line, text, text.count("\n"))
        yield block
        line += block.line_ends
    if held:
        yield Block(line, held, held.count("\n"))


def is_aside(line: str, layout: Layout) -> bool:
    """Whether it is a comment, a code fence that was copied along, or a note of the layout's own."""
    # The space tells a comment from a spreadsheet's #DIV/0!.
    is_comment = line.lstrip(' "').startswith(("# ", "```")) or line.strip() == "#"
    return is_comment or bool(layout.asides and layout.asides.match(line))


def block_rows(path: Path, layout: Layout, block: Block) -> Iterator[Row]:
    """The rows that hold something. Comments and blank rows are left out."""
    known = {column.index for column in layout.columns} | layout.unread
    width = next(index for index in range(len(known) + 1) if index not in known)
    for line, cells in _split(path, layout, block):
        if any(cells[width:]) and any(cell and n not in known for n, cell in enumerate(cells)):
            raise BacklitError(
                f"{path}:{line}: a value has no heading; if commas are decimals, separate with semicolons"
            )
        if any(cells):
            yield line, cells


def _split(path: Path, layout: Layout, block: Block) -> Iterator[Row]:
    lines: Iterator[str] = io.StringIO(block.text)
    if layout.asides or "#" in block.text or "`" in block.text:
        lines = ("\n" if is_aside(line, layout) else line for line in lines)
    if layout.separator == BY_SPACES:
        yield from enumerate(map(str.split, lines), block.line)
        return
    reader = csv.reader(lines, delimiter=layout.separator, skipinitialspace=True)
    line = block.line
    try:
        for row in reader:
            following = block.line + reader.line_num
            if following > line + 1 and block.text.count('"') % 2:
                raise csv.Error("a quotation mark is never closed")
            yield line, [cell.strip() for cell in row]
            line = following
    except csv.Error as error:
        raise BacklitError(f"{path}:{line}: not valid CSV: {error}") from None

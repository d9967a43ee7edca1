"""A part's stored proofs: what the searches found, kept beside its model so that a first run need not search.

The file has one JSON array to a line: a `proofs` heading, and then for each `board` its `node`s and the
`entry` of each property. It is believed no more than the cache is.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import msgspec

from backlit.files import make_folder, read_text, write_text
from backlit.parts import Part
from backlit.proof.evidence import Decoder, Encoder, Entry, Node, distrusting, model_digest
from backlit.system.system import System

FORMAT = 1


@dataclass
class Section:
    model: str
    board: list[str]
    """The components that are fitted."""
    nodes: list[Node] = field(default_factory=list)
    entries: dict[str, Entry] = field(default_factory=dict)


def path_of(part: Part, name: str | None = None) -> Path:
    return part.folder.parent.parent / "proofs" / f"{name or part.name}.jsonl"


def read(part: Part) -> list[Section]:
    """The part's own file, or else that of another variant, as a temperature grade takes."""
    siblings = sorted(
        part.datasheet.variants, key=lambda name: (name != part.name, name[-1] != part.name[-1])
    )
    for path in (path for name in siblings if (path := path_of(part, name)).is_file()):
        with distrusting():
            return _parse(read_text(path))
    return []


def _parse(text: str) -> list[Section]:
    heading, *lines = map(msgspec.json.decode, text.splitlines())
    sections: list[Section] = []
    for kind, *fields in lines if heading == ["proofs", FORMAT] else ():
        if kind == "board":
            sections.append(Section(*msgspec.convert(fields, tuple[str, list[str]])))
        elif kind == "node":
            sections[-1].nodes.append(msgspec.convert(fields, Node))
        else:
            sections[-1].entries[fields[0]] = entry = msgspec.convert(fields[1], Entry)
            entry.nodes = sections[-1].nodes
    return sections


def section_of(system: System, entries: Mapping[str, Entry]) -> Section:
    """Its text depends on the entries alone, and not on the order in which they were found."""
    decoder, encoder = Decoder(system), Encoder(system)
    board = sorted(system.sheet.board.keys() & system.space.ranges.keys())
    section = Section(model_digest(system), board, encoder.nodes)
    for name in sorted(entries):
        with distrusting():
            section.entries[name] = encoder.entry(decoder.evidence(entries[name]))
    return section


def write(part: Part, sections: Sequence[Section]) -> Path:
    path = path_of(part)
    make_folder(path.parent)
    write_text(path, "".join(msgspec.json.encode(line).decode() + "\n" for line in _lines(sections)))
    return path


def _lines(sections: Sequence[Section]) -> Iterator[Sequence[object]]:
    yield "proofs", FORMAT
    for section in sections:
        yield "board", section.model, section.board
        yield from (("node", *each) for each in section.nodes)
        for name, entry in section.entries.items():
            yield "entry", name, msgspec.structs.replace(entry, nodes=[])

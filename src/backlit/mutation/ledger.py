"""Keeps each mutant's outcome in the cache folder, so that a run can be stopped and resumed.

An outcome is used again only for the very same model, datasheet and properties. After any change, the
runs that were saved with it are only hints: they are replayed, and count for what they then show.
"""

import hashlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import fields, is_dataclass
from fractions import Fraction
from functools import cache
from pathlib import Path

import msgspec

from backlit.errors import BacklitError
from backlit.files import opened, replacing
from backlit.language.expr import Expr
from backlit.mutation.boards import boards
from backlit.mutation.mutant import Mutant
from backlit.mutation.results import Outcome
from backlit.parts import Part
from backlit.proof.cache import cache_folder
from backlit.proof.evidence import distrusting
from backlit.simulation.trace import Trace
from backlit.system.system import System

_FORMAT = 1
_LARGEST_ENTRY = 2**25

SavedRun = tuple[dict[str, str], list[tuple[str, dict[str, str | None]]]]


class Hint(msgspec.Struct):
    property: str | None
    """None for a run in which a pin differs."""
    board: int
    runs: list[SavedRun]


class Entry(msgspec.Struct):
    model: str
    """A digest of the fault, the model, and the datasheet's pins and limits."""
    properties: str
    """Likewise of the properties, and of all the datasheet's files."""
    effort: str
    """How hard it was looked for, which matters only if it is still open."""
    outcome: Outcome
    hints: list[Hint] = []
    by_vectors: bool = False
    """They have been tried."""
    solver_seconds: float = 0
    """How long a proof of equivalence has been given, in vain."""


class Ledger:
    def __init__(self, part: Part) -> None:
        self._folder = cache_folder() / f"mutants-{_FORMAT}" / part.name
        model = part.model
        rules = [
            (name, machine.state_names, r.name, r.source, r.dest, r.priority, r.guard, r.actions)
            for name, machine in model.machines.items()
            for r in machine.rules()
        ]
        sheets = [space.sheet for space in boards(part)]
        tables = [(sheet.pins, sheet.quantities, sheet.formulas) for sheet in sheets]
        readings = {name: finding.default for name, finding in part.datasheet.ambiguities.items()}
        self.model = _digest([_toolkit(), rules, model.definitions, model.capacitors, tables, readings])
        files = [path.read_bytes() for path in sorted(part.folder.rglob("*.toml"))]
        self.properties = _digest([list(part.properties.values()), files])

    def model_of(self, mutant: Mutant) -> str:
        return _digest([self.model, mutant.id, mutant.text])

    def read(self, mutant: Mutant) -> Entry | None:
        with distrusting(), opened(self._path(mutant.id), _LARGEST_ENTRY) as file:
            return msgspec.json.decode(file.read(), type=Entry)
        return None

    def write(self, mutant: Mutant, entry: Entry) -> None:
        self._write(mutant.id, entry)

    def read_notes(self, subject: str) -> list[str]:
        with distrusting(), opened(self._path(subject), _LARGEST_ENTRY) as file:
            return msgspec.json.decode(file.read(), type=list[str])
        return []

    def write_notes(self, subject: str, notes: Iterable[str]) -> None:
        self._write(subject, list(notes))

    def _write(self, name: str, content: object) -> None:
        """A folder that cannot be written only makes the next run slower."""
        with suppress(OSError, BacklitError):
            self._folder.mkdir(parents=True, exist_ok=True)
            with replacing(self._path(name)) as scratch:
                scratch.write_bytes(msgspec.json.encode(content))

    def _path(self, name: str) -> Path:
        return self._folder / f"{_digest(name)}.json"


def hint(property: str | None, board: int, traces: Sequence[Trace]) -> Hint:
    def saved(trace: Trace) -> SavedRun:
        rows = [
            (str(t), {pin: v if v is None else str(v) for pin, v in row.items()}) for t, row in trace.rows
        ]
        return {name: str(value) for name, value in trace.chip.items()}, rows

    return Hint(property, board, [*map(saved, traces)])


def trace_of(run: SavedRun, system: System) -> Trace:
    """On a chip and with inputs that `system` allows, whatever was saved."""
    space, inputs = system.space, system.sheet.inputs
    chip = space.chip(space.within({name: Fraction(value) for name, value in run[0].items()}))
    rows = [
        (int(time), {inputs[pin].name: v if v is None else Fraction(v) for pin, v in changes.items()})
        for time, changes in run[1]
    ]
    times = [time for time, _ in rows]
    released = (pin for _, changes in rows for pin, level in changes.items() if level is None)
    if times[0] or times != sorted(set(times)) or not all(inputs[pin].may_be_open for pin in released):
        raise ValueError("not a run")
    return Trace(chip, ((0, system.sheet.defaults | rows[0][1]), *rows[1:]))


@cache
def _toolkit() -> list[bytes]:
    """The source that gives a model its meaning."""
    root = Path(__file__).parent.parent
    folders = ("language", "system", "kernel", "simulation")
    return [
        hashlib.sha256(p.read_bytes()).digest()
        for name in folders
        for p in sorted((root / name).glob("*.py"))
    ]


def _digest(content: object) -> str:
    return hashlib.sha256(repr(_plain(content)).encode()).hexdigest()[:32]


def _plain(content: object) -> object:
    """Without the sentences, and the lines on which things are written."""
    if isinstance(content, Expr):
        return _expression(content)
    if is_dataclass(content):
        kept = (each.name for each in fields(content) if each.name not in ("place", "text", "written"))
        return [_plain(getattr(content, name)) for name in kept]
    if isinstance(content, dict):
        return _plain(list(content.items()))
    return [*map(_plain, content)] if isinstance(content, list | tuple) else content


@cache
def _expression(expr: Expr) -> str:
    return _digest([expr.op, expr.tag, expr.args])

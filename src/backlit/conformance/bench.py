"""A part's `bench.toml`: the board and inputs that vectors start from, and further stimuli."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from msgspec import field

from backlit.conformance.plans import Board, Drive, Pairs
from backlit.datasheet.loader import convert
from backlit.datasheet.schema import Table
from backlit.datasheet.sheet import Datasheet
from backlit.datasheet.space import read_settings
from backlit.errors import ModelError, located, match_name
from backlit.files import read_toml
from backlit.parts import Part
from backlit.simulation.drives import Ramp, RectifiedSine
from backlit.simulation.scenario_file import read_drive
from backlit.simulation.stimulus import input_name, read_time

_SHORTEST = Fraction(1, 10**8)


@dataclass(frozen=True)
class Move:
    """A change of the inputs. Without a time or a state to wait for, it lasts until the chip settles."""

    changes: Pairs = ()
    seconds: Fraction | None = None
    until: tuple[str, str] | None = None
    """A machine, and a state that it passes through."""
    about: str = ""
    at_least: Fraction = Fraction()


@dataclass(frozen=True)
class Recipe:
    id: str
    purpose: str
    board: Board
    moves: tuple[Move, ...]
    combines: bool = False
    """It only combines levels that other recipes try alone, so it reaches no further premise."""


@dataclass(frozen=True)
class Bench:
    board: Board
    inputs: Pairs
    patience: Fraction
    observe: Fraction
    blame: Mapping[str, str]
    recipes: list[Recipe]


class _Written(Table, frozen=True, kw_only=True):
    text: str
    steps: list[dict[str, Any]]
    board: dict[str, Any] = field(default_factory=dict)
    parts: tuple[str, ...] = ()


class _File(Table, frozen=True, kw_only=True):
    patience: Any = "1 s"
    """The longest quiet after which a step is taken to have settled."""
    observe: Any = "1 ms"
    """How long the pins are watched after that."""
    board: dict[str, Any] = field(default_factory=dict)
    inputs: dict[str, Any] = field(default_factory=dict)
    blame: dict[str, str] = field(default_factory=dict)
    """The requirement for a wrong `frequency`, `dead_time`, `first`, `pulses` or analog pin."""
    vector: dict[str, _Written] = field(default_factory=dict)


def read_bench(part: Part) -> Bench:
    path, sheet = part.folder / "bench.toml", part.datasheet
    with located(path):
        file = convert(read_toml(path) if path.exists() else {}, _File)
        defaults = {name: row.nominal for name, row in sheet.board.items() if row.nominal is not None}
        board = defaults | read_settings(sheet, file.board)
        inputs = sheet.defaults | dict(_changes(sheet, file.inputs))
        blame = {key: match_name(id, sheet.requirements, "requirement") for key, id in file.blame.items()}
        recipes = []
        for id, written in file.vector.items():
            with located(f"[vector.{id}]"):
                if not (written.steps and id.replace("-", "").isalnum()):
                    raise ModelError("it needs steps, and a name of letters, digits and hyphens")
                first, *rest = (_move(part, step) for step in written.steps)
                start = Move(
                    tuple((inputs | dict(first.changes)).items()), first.seconds, first.until, first.about
                )
                own = tuple((board | read_settings(sheet, written.board)).items())
                if not written.parts or part.name in written.parts:
                    recipes.append(Recipe(id, written.text, own, (start, *rest)))
        patience, observe = _length("patience", file.patience), _length("observe", file.observe)
    return Bench(tuple(board.items()), tuple(inputs.items()), patience, observe, blame, recipes)


def _move(part: Part, step: dict[str, Any]) -> Move:
    pins = {key: value for key, value in step.items() if key not in ("for", "until", "about")}
    until = None
    if "until" in step:
        machine, _, state = str(step["until"]).rpartition(".")
        machine = match_name(machine or part.model.mode_machine, part.model.machines, "machine")
        until = machine, match_name(state, part.model.machines[machine].state_names, "state")
    about = match_name(step["about"], part.datasheet.requirements, "requirement") if "about" in step else ""
    return Move(
        _changes(part.datasheet, pins), _length("for", step["for"]) if "for" in step else None, until, about
    )


def _length(key: str, typed: object) -> Fraction:
    with located(key):
        if (seconds := read_time(typed)) < _SHORTEST:
            raise ModelError("it must last for some time: 10 ns or more")
    return seconds


def _changes(sheet: Datasheet, written: Mapping[str, Any]) -> Pairs:
    changes: list[tuple[str, Drive]] = []
    for typed, value in written.items():
        pin = input_name(sheet, typed)
        with located(pin):
            drive = read_drive(sheet, pin, value, None)
            if isinstance(drive, Ramp | RectifiedSine):
                raise ModelError("a vector takes levels and pulse trains")
        changes.append((pin, drive))
    return tuple(changes)

"""Requirements files: flat `NAME = value` pairs, with the series and tolerances to buy components in."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from backlit.equations.procedure import Procedure
from backlit.equations.scope import Scope
from backlit.equations.series import SERIES
from backlit.equations.solving import own_name, read_values
from backlit.equations.worksheet import Stock
from backlit.errors import BacklitError, located, match_name
from backlit.files import check_format, read_toml
from backlit.units import format_value, parse_value

FORMAT = 1

_KINDS = {"R": "Ω", "C": "F", "L": "H"}
_STOCK = {"Ω": Stock("E96", 0.01), "F": Stock("E12", 0.05), "H": Stock("E12", 0.1)}
_STOCK_KEYS = [f"{letter}_{what}" for letter in _KINDS for what in ("SERIES", "TOLERANCE")]
_LOOSEST = 0.5


@dataclass
class Requirements:
    wanted: dict[str, float] = field(default_factory=dict)
    pinned: dict[str, float] = field(default_factory=dict)
    """Components that the user has chosen, and parameters that the user has fixed."""
    stock: dict[str, Stock] = field(default_factory=lambda: dict(_STOCK))


def read_requirements(
    scope: Scope, procedure: Procedure, path: str | Path | None, settings: Mapping[str, object]
) -> Requirements:
    """The file's requirements, or else the example's, with `settings` on top."""
    found = Requirements()
    if path is not None:
        pairs = read_toml(Path(path))
        with located(path):
            check_format(pairs.pop("format", FORMAT), FORMAT)
            _take(scope, procedure, pairs, found)
    _take(scope, procedure, settings, found)
    if path is not None and (missing := [name for name in procedure.required if name not in found.wanted]):
        listed = "; ".join(f"{name} ({scope.variables[name].text})" for name in missing)
        raise BacklitError(
            f"{path}: missing {listed}. `backlit design {scope.part.name} --template` has them all"
        )
    example = scope.example
    names = (*procedure.required, *procedure.optional)
    found.wanted = {name: found.wanted[name] if name in found.wanted else example[name] for name in names}
    return found


def _take(scope: Scope, procedure: Procedure, pairs: Mapping[str, object], found: Requirements) -> None:
    asked = [*procedure.required, *procedure.optional]
    known = [*asked, *_STOCK_KEYS, *scope.variables]
    numbers = {}
    for typed, value in pairs.items():
        if isinstance(value, dict):
            raise BacklitError(
                f"[{typed}] is a table; write each requirement as a NAME = value line, with no heading"
            )
        name = own_name(scope, typed, known)
        if name in _STOCK_KEYS:
            with located(name):
                unit = _KINDS[name[0]]
                found.stock[unit] = _restocked(found.stock[unit], name, value)
        else:
            numbers[typed] = value
    for name, number in read_values(scope, numbers, scope.variables).items():
        (found.wanted if name in asked else found.pinned)[name] = number


def _restocked(stock: Stock, key: str, value: object) -> Stock:
    if key.endswith("SERIES"):
        return Stock(match_name(str(value), SERIES, "series"), stock.tolerance)
    tolerance = float(parse_value(value, ""))
    if not 0 <= tolerance <= _LOOSEST:
        raise BacklitError(f'{value} is not from 0 to {_LOOSEST:.0%}; write 0.05 or "5%"')
    return Stock(stock.series, tolerance)


def template(scope: Scope, procedure: Procedure) -> str:
    """A requirements file that gives the example."""

    def line(name: str) -> str:
        each = scope.variables[name]
        return f'{name} = "{format_value(scope.example[name], each.unit, 6)}"'.ljust(28) + f" # {each.text}"

    lines = [f"# Requirements for the {scope.part.name}: {procedure.example}", f"format = {FORMAT}", ""]
    lines += [
        *map(line, procedure.required),
        "",
        "# The rest may be left out.",
        *map(line, procedure.optional),
    ]
    for letter, unit in _KINDS.items():
        stock = _STOCK[unit]
        lines += [f'{letter}_SERIES = "{stock.series}"', f'{letter}_TOLERANCE = "{stock.tolerance:.0%}"']
    return "\n".join([*lines, ""])

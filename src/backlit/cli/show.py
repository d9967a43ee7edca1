"""`backlit parts` and `backlit show`."""

from collections.abc import Iterable, Sequence
from typing import Any

import backlit
from backlit.cli.common import AsJson, Library, PartName, Readings, pairs, print_json, print_table
from backlit.cli.statements import print_operators, print_properties, print_terms
from backlit.units import format_value

Row = dict[str, Any]
_STATUSES = {"proved": "has properties"}
"""No proof is run here, so none is claimed."""


def parts(library: Library = None, as_json: AsJson = False) -> None:
    """List the parts."""
    found = backlit.list_parts(library)
    if as_json:
        print_json({"parts": [{"name": part.name, "text": part.text} for part in found]})
    else:
        print_table((part.name, part.text) for part in found)


def show(part: PartName, reading: Readings = None, library: Library = None, as_json: AsJson = False) -> None:
    """Show a part's pins, board values, parameters, modes, requirements and properties."""
    data = backlit.describe(backlit.load_part(part, library), readings=pairs("--reading", reading))
    if as_json:
        print_json(data)
        return
    print(f"{data['part']}: {data['text']} ({data['vendor']}, {data['document']})")
    _section(
        "Pins and signals: number, role, default",
        (
            [p["name"], str(p["number"] or ""), p["role"], _value(p, "default"), p["text"]]
            for p in data["pins"]
        ),
    )
    _section(
        "Board values: min, default, max; (assumed)",
        (
            [q["name"], _value(q, "min"), _value(q, "default") or "absent", _value(q, "max"), q["text"]]
            for q in data["board"]
        ),
    )
    _section("Parameters: min, typ, max; (assumed)", ([*_limits(q), _cited(q)] for q in data["parameters"]))
    _section("Formulas", ([f["name"], f"= {f['formula']}. {_cited(f)}"] for f in data["formulas"]))
    _section("Ratings: min, typ, max", ([*_limits(r), f"{r['kind']}: {_cited(r)}"] for r in data["ratings"]))
    _section(f"Modes: {', '.join(data['modes'])}. Transitions", _transitions(data["transitions"]))
    _section(
        f"Requirements. `backlit prove {data['part']}` decides those that have properties",
        (
            [r["id"], _STATUSES.get(r["status"], r["status"]), f"{_cited(r)} {r['reason']}"]
            for r in data["requirements"]
        ),
    )
    print_operators(each["statement"] for each in (*data["terms"], *data["properties"]))
    print_terms(data["terms"])
    print_properties(data["properties"])
    for standing, title in (
        (True, "Standing assumptions, on which any proof may rest"),
        (False, "Assumptions that `prove --needs` names where a proof rests on them"),
    ):
        _section(title, ([a["id"], a["text"]] for a in data["assumptions"] if a["standing"] is standing))
    _section(
        "Readings; * is in force",
        (
            [f"{finding['id']}={choice}", "*" * (choice == finding["in_force"]), text]
            for finding in data["readings"]
            for choice, text in finding["choices"].items()
        ),
    )
    _section("Scenarios", ([s["name"], s["text"]] for s in data["scenarios"]))


def _section(title: str, rows: Iterable[Sequence[str]]) -> None:
    if table := list(rows):
        print(f"\n{title}")
        print_table(table, indent="  ")


def _value(row: Row, key: str) -> str:
    if row[key] is not None:
        text = format_value(row[key], row["unit"])
        if key == "max" and (base := row.get("max_above")):
            return f"{base} + {text}" if row[key] else str(base)
        return text
    assumed = (row.get("assumed") or {}).get(key)
    return "" if assumed is None else f"({format_value(assumed, row['unit'])})"


def _limits(row: Row) -> list[str]:
    return [row["name"], *(_value(row, key) for key in ("min", "typ", "max"))]


def _cited(row: Row) -> str:
    return f"{row['text']} (§{row['source'].partition('§')[2]})"


def _transitions(transitions: list[Row]) -> Iterable[list[str]]:
    sources: dict[tuple[str, str, str, str], list[str]] = {}
    for each in transitions:
        sources.setdefault((each["machine"], each["name"], each["to"], each["when"]), []).append(each["from"])
    return (
        [f"{machine}.{name}", f"{', '.join(states)} -> {to} when {when}"]
        for (machine, name, to, when), states in sources.items()
    )

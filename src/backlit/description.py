"""Everything that the specification holds about a part, as plain data."""

from collections.abc import Mapping
from dataclasses import asdict
from fractions import Fraction
from pathlib import Path
from typing import Any

from backlit.datasheet.sheet import Datasheet, Quantity, Rating
from backlit.files import read_toml
from backlit.language.model import Model
from backlit.language.shorthand import assumed_in
from backlit.parts import Part, as_part
from backlit.statements.book import Statements


def describe(part: str | Part, *, readings: Mapping[str, str] | None = None) -> dict[str, Any]:
    """What `backlit show --json` prints. Numbers are in SI units, and None where the datasheet has none."""
    part = as_part(part)
    sheet, system = part.datasheet, part.system(readings=readings)
    statements, marked = Statements(part, system), _marked(part.model)
    return {
        "part": part.name,
        "text": part.text,
        "vendor": sheet.vendor,
        "document": sheet.document,
        "pins": [
            {
                "name": name,
                "number": pin.number,
                "role": pin.role,
                "unit": None if pin.role in ("logic", "passive") else pin.unit,
                "default": _number(pin.default),
                "may_be_open": pin.may_be_open,
                "text": pin.text,
                "source": sheet.cite(pin.section),
            }
            for name, pin in sheet.pins.items()
        ],
        "board": [
            _quantity(sheet, each) | {"default": _number(each.nominal)} for each in sheet.board.values()
        ],
        "parameters": [
            _quantity(sheet, each) | {"conditions": each.conditions} for each in sheet.parameters.values()
        ],
        "formulas": [
            {
                "name": name,
                "formula": f.written,
                "unit": f.unit,
                "text": f.text,
                "source": sheet.cite(f.section),
            }
            for name, f in sheet.formulas.items()
        ],
        "ratings": [
            _row(sheet, each) | {"kind": each.kind, "max_above": each.max_above}
            for each in sheet.ratings.values()
        ],
        "modes": list(system.machines[system.model.mode_machine].states),
        "transitions": [
            {
                "machine": bound.machine,
                "name": bound.rule.name,
                "from": bound.rule.source,
                "to": bound.rule.dest,
                "when": str(bound.rule.guard),
                "priority": bound.rule.priority,
                "text": bound.rule.text,
                "requirement": bound.rule.requirement,
            }
            for bound in system.rules
        ],
        "requirements": [
            {
                "id": name,
                "text": requirement.text,
                "source": sheet.cite(requirement.section),
                "status": requirement.status,
                "properties": [
                    p.id for p in part.properties.values() if name in p.requirements and not p.hazard
                ],
                "uses": list(requirement.uses),
                "assumes": list(requirement.assumes),
                "reason": requirement.reason,
            }
            for name, requirement in sheet.requirements.items()
        ],
        "properties": [
            {"id": name, "text": each.text, "hazard": each.hazard, **asdict(statements.of(name))}
            for name, each in part.properties.items()
        ],
        "terms": [asdict(each) for each in statements.terms],
        "assumptions": [
            *(
                {"id": name, "text": each.text, "standing": name not in marked}
                for name, each in sheet.assumptions.items()
            ),
            *(
                {"id": name, "text": f"{q.range_text()}. {q.assumption}", "standing": False}
                for name, q in sheet.quantities.items()
                if q.assumption
            ),
        ],
        "readings": [
            {
                "id": name,
                "text": f.text,
                "source": sheet.cite(f.section),
                "in_force": system.readings[name],
                "choices": f.readings,
            }
            for name, f in sheet.ambiguities.items()
        ],
        "scenarios": [{"name": name, "text": _scenario_text(path)} for name, path in part.scenarios.items()],
    }


def _marked(model: Model) -> set[str]:
    """The assumptions that some term is marked with. Any other stands behind every proof."""
    terms = (term for machine in model.machines.values() for rule in machine.rules() for term in rule.marked)
    of_pins = [each.assumes for each in model.definitions.values()]
    return set(assumed_in(*terms)).union(*of_pins, *(each.assumes for each in model.capacitors.values()))


def _scenario_text(path: Path) -> str:
    """Without the simulator, which takes long to import."""
    return next((str(value) for key, value in read_toml(path).items() if key.casefold() == "text"), "")


def _row(sheet: Datasheet, row: Quantity | Rating) -> dict[str, Any]:
    limits = {"min": _number(row.min), "typ": _number(row.typ), "max": _number(row.max)}
    return {"name": row.name, **limits, "unit": row.unit, "source": sheet.cite(row.section), "text": row.text}


def _quantity(sheet: Datasheet, quantity: Quantity) -> dict[str, Any]:
    used = {"min": quantity.low, "typ": quantity.nominal, "max": quantity.high}
    assumed = {key: _number(value) for key, value in used.items()} | {"reason": quantity.assumption}
    return _row(sheet, quantity) | {"assumed": assumed if quantity.assumption else None}


def _number(value: Fraction | None) -> float | None:
    return None if value is None else float(value)

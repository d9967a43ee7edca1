"""Which properties depend on a reading: as recorded, or as proofs under each reading show."""

from collections.abc import Callable
from dataclasses import dataclass, field

from backlit.errors import ModelError, suggestion
from backlit.findings.results import Reading
from backlit.language.expr import Expr, substitute, walk
from backlit.language.properties import Independence, Invariant, Property
from backlit.parts import Part
from backlit.proof.prove import applicable
from backlit.proof.results import Result
from backlit.system.system import System


@dataclass
class Comparison:
    readings: dict[str, list[Reading]] = field(default_factory=dict)
    stale: dict[str, list[str]] = field(default_factory=dict)
    dependent: dict[str, list[str]] = field(default_factory=dict)
    robust: list[str] = field(default_factory=list)
    refuted: list[str] = field(default_factory=list)
    undecided: list[str] = field(default_factory=list)
    unrecorded: list[str] = field(default_factory=list)
    """The readings of which the record does not say what they break."""


def compare(part: Part, prover: Callable[[dict[str, str], list[str]], list[Result]] | None) -> Comparison:
    """One reading is varied at a time. Without a `prover`, what each breaks is taken from the record."""
    base, found = part.system(), Comparison()
    promised = [each for each in applicable(part, base) if not each.hazard]
    ambiguities = part.datasheet.ambiguities
    by_default = prover({}, [each.id for each in promised]) if prover and promised else []
    found.refuted = [each.id for each in by_default if each.verdict in ("refuted", "vacuous")]
    doubtful = {each.id for each in by_default if each.verdict != "proved"}
    if not ambiguities:
        found.undecided = [each.id for each in by_default if each.verdict == "unknown"]
    for name, finding in ambiguities.items():
        found.readings[name], stale = [], found.stale.setdefault(name, [])
        for choice, text in finding.readings.items():
            system, label, is_default = (
                part.system(readings={name: choice}),
                f"{name}={choice}",
                choice == finding.default,
            )
            stated = [each for each in applicable(part, system) if each in promised]
            recorded = breaks = _recorded(part, name, finding.breaks.get(choice, ()), stated)
            unknown = _recorded(part, name, finding.unproved.get(choice, ()), stated)
            if prover:
                ids = [each.id for each in stated]
                results = by_default if is_default else prover({name: choice}, ids) if ids else []
                breaks = [each.id for each in results if each.verdict in ("refuted", "vacuous")]
                unknown = [each.id for each in results if each.verdict == "unknown"]
                found.undecided += [f"{id} under {label}" for id in unknown]
                stale += [f"{id} holds under {choice}" for id in recorded if id not in breaks + unknown]
                if choice in finding.breaks:
                    listed = [*recorded, *finding.unproved.get(choice, ())]
                    stale += [f"{id} is false under {choice} too" for id in breaks if id not in listed]
            elif not is_default and choice not in finding.breaks:
                found.unrecorded.append(label)
            unstated = [each.id for each in promised if each not in stated]
            holding = (each for each in stated if each.id not in breaks + unknown)
            restated = [each.id for each in holding if _terms(each, system) != _terms(each, base)]
            found.readings[name].append(
                Reading(choice, text, is_default, breaks, restated, unstated, unknown)
            )
            doubtful |= set(unknown)
            for id in (*breaks, *unstated):
                found.dependent.setdefault(id, []).append(label)
    # Where there is only one reading there is no record either, so only proofs can say what holds.
    if prover or (ambiguities and not found.unrecorded):
        found.robust = [each.id for each in promised if each.id not in {*found.dependent, *doubtful}]
    return found


def _recorded(part: Part, name: str, listed: tuple[str, ...], stated: list[Property]) -> list[str]:
    for id in listed:
        if id not in part.properties:
            raise ModelError(
                f"findings.toml [{name}]: there is no property {id!r}; {suggestion(id, part.properties)}"
            )
    return [each.id for each in stated if each.id in listed]


def _terms(claim: Property, system: System) -> list[Expr]:
    """The property as it reads under the system's readings."""
    stated = [claim.formula] if isinstance(claim, Invariant) else []
    stated += [claim.during] if isinstance(claim, Independence) else []
    chosen = {each: system.bind(each) for each in walk(*stated) if each.op == "reading"}
    return [substitute(each, chosen) for each in stated]

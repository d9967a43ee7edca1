"""What the vectors cover. A limit counts only if a chip that is outside it fails one of them."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from backlit.conformance.faulty import OutOfLimits, beyond_limits
from backlit.conformance.plans import Board, plan_of
from backlit.conformance.rig import Rigs
from backlit.conformance.schema import Tally, Vector
from backlit.language.expr import TRUE, Expr, leaf_names
from backlit.language.properties import Independence
from backlit.parts import Part
from backlit.system.landmarks import landmarks
from backlit.system.system import System
from backlit.workers import map_shared

_MOST_TRIED = 16


def premises(part: Part, system: System) -> dict[Expr, set[str]]:
    """The premise of each property that is to be proved, with the requirements that it stands for."""
    found: dict[Expr, set[str]] = {}
    for each in part.properties.values():
        if not each.hazard and system.bind(each.applies) is TRUE:
            premise = each.trigger & (each.during if isinstance(each, Independence) else TRUE)
            found.setdefault(system.ever(premise), set()).update(each.requirements)
    return found


def tallies(
    rigs: Rigs, board: Board, made: Sequence[tuple[Vector, set[str]]], pairs: list[str], jobs: int | None
) -> dict[str, Tally]:
    """`made` has each vector with the transitions that it fires on a typical chip; `pairs` are ids."""
    system, vectors = rigs[board].system, [vector for vector, _ in made]
    sheet, subjects = system.sheet, _subjects(system)
    limits = [(name, *side) for name in subjects for side in beyond_limits(sheet.parameters[name]).items()]
    usual = vectors[0].stimulus[0].inputs
    plans = {vector.id: plan_of(vector, sheet) for vector in vectors}

    def is_caught(limit: tuple[str, str, Fraction]) -> bool:
        name, _, value = limit
        faulty, slug = OutOfLimits(rigs, name, value), name.lower().replace("_", "-")
        likely = [
            v for v, fired in made if subjects[name] & (fired | _moved(v, usual)) and "-with-" not in v.id
        ]
        low, high = sorted([value, rigs[board].typical[name]])

        def rank(vector: Vector) -> tuple[bool, bool, bool, float]:
            levels = (
                v for step in vector.stimulus for pin, v in step.inputs.items() if pin in subjects[name]
            )
            between = any(isinstance(level, float) and low < level < high for level in levels)
            return not vector.id.endswith(slug), not between, "-in-" in vector.id, vector.end

        likely.sort(key=rank)
        return any(faulty.fails(plans[vector.id], vector.expectations) for vector in likely[:_MOST_TRIED])

    texts = {f"{name} too {side}": name.startswith("N_") for name, side, _ in limits}
    caught = {text for text, hit in zip(texts, map_shared(is_caught, limits, jobs), strict=True) if hit}
    proved = [name for name, row in sheet.requirements.items() if row.status == "proved"]
    return {
        "transitions": _tally((b.label for b in system.rules), {t for _, fired in made for t in fired}),
        "requirements": _tally(proved, {name for vector in vectors for name in vector.requirements}),
        "thresholds": _tally((text for text, is_count in texts.items() if not is_count), caught),
        "counts": _tally((text for text, is_count in texts.items() if is_count), caught),
        "fault pairs": _tally(pairs, set(plans)),
    }


def _subjects(system: System) -> dict[str, set[str]]:
    """Each threshold and hysteresis on an input with its pins, and each count with the rules that test it."""
    sheet = system.sheet
    found: dict[str, set[str]] = {}
    tested = {name for name, row in sheet.requirements.items() if row.status == "proved"} | {""}
    for mark in landmarks(system, on_inputs=True):
        if mark.kind == "threshold" and mark.signal in sheet.inputs and mark.requirement in tested:
            for name in filter(sheet.unit_of, leaf_names("param", sheet.expanded(mark.level))):
                found.setdefault(name, set()).add(mark.signal)
    counted = {
        b.label: [n for n in leaf_names("param", b.rule.guard) if n.startswith("N_")] for b in system.rules
    }
    slow = {
        b.label for b in system.rules if counted[b.label] and b.machine not in system.model.clock_machines
    }
    for name in (name for names in counted.values() for name in names):
        found[name] = {label for label in slow if name in counted[label]} or slow
    return {name: found[name] for name in sheet.parameters if name in found}


def _moved(vector: Vector, usual: Mapping[str, object]) -> set[str]:
    return {pin for step in vector.stimulus for pin, level in step.inputs.items() if level != usual[pin]}


def _tally(wanted: Iterable[str], covered: set[str]) -> Tally:
    listed = list(wanted)
    missing = [each for each in listed if each not in covered]
    return Tally(covered=len(listed) - len(missing), total=len(listed), missing=missing)

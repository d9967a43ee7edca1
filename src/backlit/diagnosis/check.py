"""Judges a capture."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from backlit.diagnosis.inference import Breach
from backlit.diagnosis.measuring import measure
from backlit.diagnosis.observation import Observation
from backlit.diagnosis.probes import connect
from backlit.diagnosis.results import Diagnosis, Violation
from backlit.diagnosis.stops import Stops
from backlit.diagnosis.watch import Watch
from backlit.errors import BacklitError, located
from backlit.files import replacing
from backlit.language.expr import leaf_names, walk
from backlit.language.properties import Invariant
from backlit.parts import Part, as_part
from backlit.simulation.scenario_file import board_and_settings
from backlit.units import format_value, parse_value
from backlit.waveforms.reading import read_capture

_PICTURES = (".png", ".svg")


def check(
    part: str | Part,
    captures: str | Path | Sequence[str | Path],
    *,
    mapping: Mapping[str, str] | None = None,
    holds: Mapping[str, str | float] | None = None,
    settings: Mapping[str, str | float] | None = None,
    board: str | Path | None = None,
    readings: Mapping[str, str] | None = None,
    delay: str | float = 1e-6,
    accuracy: str | float = 0.01,
    output: str | Path | None = None,
) -> Diagnosis:
    """Did the chip follow its datasheet in these files, which share one time axis, and why did it stop?

    `mapping` gives a pin's channel, and `holds` the steady value of an input that was not probed. `delay` is
    the seconds that the chip may take to see an input, and `accuracy` the share of its largest value by which
    a sampled channel may be off. `output` is a picture to draw.
    """
    part = as_part(part)
    paths = [Path(each) for each in ([captures] if isinstance(captures, str | Path) else captures)]
    if not paths:
        raise BacklitError("name at least one capture")
    if output is not None and Path(output).suffix.lower() not in _PICTURES:
        raise BacklitError(f"cannot tell the format of {output}; end its name in {' or '.join(_PICTURES)}")
    allowances = _allowance("delay", delay, "s"), _allowance("accuracy", accuracy, "")
    values = board_and_settings(part.datasheet, board, settings)
    system = part.system(values, readings)
    files = [read_capture(each) for each in paths]
    probes = connect(system.sheet, files, mapping or {}, holds or {})
    seen = Observation(system.space, probes, *allowances)

    watch = Watch(part, system, seen)
    # Of those that are broken at one instant, the simplest says best what went wrong.
    found = sorted(watch.judge(), key=lambda each: (each.time, len(list(walk(watch.formulas[each.id])))))
    others = (
        {name: choice}
        for name, finding in system.sheet.ambiguities.items()
        for choice in finding.readings
        if found and choice != system.readings[name]
    )
    narrow = any(each.note for each in found)
    explained_by = [
        "=".join(*other.items())
        for other in others
        if not watch.under(part.system(values, system.readings | other)).judge(narrow)
    ]
    stops, pauses = Stops(watch, part.causes.values()).find()
    done = {each.id for each in found} | set(filter(watch.was_checked, watch.properties))
    checked, not_checked = _coverage(part, watch, done)
    warnings = [*system.warnings, *(text for each in files for text in each.warnings), *probes.warnings]
    diagnosis = Diagnosis(
        part=part.name,
        verdict="violates" if found else "conforms" if checked else "inconclusive",
        start=probes.start,
        end=probes.end,
        channels=probes.sources,
        violations=[_violation(watch, each) for each in found],
        explained_by=explained_by,
        stops=stops,
        pauses=pauses,
        measurements=list(measure(part, watch)),
        narrowed={name: ends for name, ends in watch.narrowed.items() if name in system.sheet.parameters},
        checked=checked,
        not_checked=not_checked,
        warnings=[*warnings, *seen.warnings, *_doubts(watch, system.readings)],
    )
    if output is not None:
        from backlit.diagnosis.picture import draw

        with replacing(Path(output)) as scratch:
            draw(scratch, diagnosis, seen)
    return diagnosis


def _allowance(name: str, typed: str | float, unit: str) -> float:
    with located(name):
        value = float(parse_value(typed, unit))
        if not 0 <= value < 1:
            raise BacklitError(f"give a value from 0 to under {'1 s' if unit else '100 %'}")
    return value


def _doubts(watch: Watch, readings: Mapping[str, str]) -> Iterator[str]:
    for name, choice in readings.items():
        finding = watch.seen.sheet.findings[name]
        if choice != finding.default and choice not in finding.breaks:
            yield f"findings.toml does not say what {name}={choice} breaks, so every property is watched"
    if watch.not_narrowed:
        names = ", ".join(each.tag for each in watch.not_narrowed)
        yield f"the capture is too busy to check that one value of each of these explains it: {names}"


def _violation(watch: Watch, breach: Breach) -> Violation:
    stated, seen = watch.properties[breach.id], watch.seen
    pins = [pin for pin in leaf_names("pin", watch.formulas[breach.id]) if pin in seen.probes.channels]
    shown = ", ".join(_reading(seen, pin, breach.time) for pin in pins or seen.probes.channels)
    return Violation(
        requirement=(*stated.requirements, breach.id)[0],
        time=seen.seconds(breach.time),
        property=breach.id,
        text=stated.text,
        observed=breach.note or shown,
        requirements=list(stated.requirements),
        count=breach.times,
        inferred=breach.inferred,
    )


def _reading(seen: Observation, name: str, tick: int) -> str:
    channel, pin = seen.probes.channels[name], seen.sheet.pins[name]
    index = max(int(seen.times(channel).searchsorted(tick, "right")) - 1, 0)
    value = (seen.levels(name) if pin.role == "logic" else channel.values)[index]
    if np.isnan(value):
        return f"{name} unknown"
    return (
        f"{name} {'high' if value else 'low'}"
        if pin.role == "logic"
        else f"{name} = {format_value(value, pin.unit)}"
    )


def _coverage(part: Part, watch: Watch, done: set[str]) -> tuple[list[str], dict[str, str]]:
    """The requirements that were checked, and why each of the others was not."""
    checked, reasons = [], {}
    for name, requirement in watch.seen.sheet.requirements.items():
        own = [id for id, each in watch.properties.items() if name in each.requirements]
        # A property that only touches on a requirement may hold without that being put to the test.
        chief = {id for id in own if watch.properties[id].requirements[0] == name}
        if own and (done & chief or done.issuperset(own)):
            checked.append(name)
        elif own:
            lacking = min((watch.missing(id) for id in own if id not in done), key=len)
            reasons[name] = (
                f"it needs {', '.join(lacking)}" if lacking else "the capture does not surely show it"
            )
        elif any(name in e.requirements and not isinstance(e, Invariant) for e in part.properties.values()):
            reasons[name] = "it compares two runs"
        else:
            reasons[name] = (
                "it is not modelled" if requirement.status == "not modelled" else "no property states it"
            )
    return checked, reasons

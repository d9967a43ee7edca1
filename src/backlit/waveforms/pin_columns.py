"""Which columns or channels of a stimulus drive which pins."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from backlit.datasheet.sheet import Datasheet
from backlit.errors import BacklitError, suggestion
from backlit.waveforms.capture import bare_name

FORCED_SUFFIX = "_FORCED"

_MISSPELT = 0.75
"""How like a pin's name an unknown one must be to count as a slip, and not as something else."""
_MOST_LISTED = 20


@dataclass
class PinColumns:
    pins: dict[int, str] = field(default_factory=dict)
    """The pin that each applied column drives, by its place among the columns."""
    switches: dict[int, str] = field(default_factory=dict)
    """The pin of each column, such as `ICOMP_FORCED`, that says when a pin is driven."""
    outputs: list[str] = field(default_factory=list)
    unrelated: list[str] = field(default_factory=list)

    def warnings(self, path: Path) -> list[str]:
        texts = (
            ("the output columns {} are not applied", self.outputs),
            ("the columns {} name no pin, and are ignored", self.unrelated),
        )
        return [f"{path}: {text.format(_listed(names))}" for text, names in texts if names]


def match_pins(sheet: Datasheet, columns: Sequence[tuple[str, str]]) -> PinColumns:
    """`columns` are names with their units. Of a net that is in several scopes, the outermost is taken."""
    signals = {name.casefold(): name for name in sheet.signals}
    signals |= {(pin + FORCED_SUFFIX).casefold(): pin + FORCED_SUFFIX for pin in sheet.inputs}
    found, depths = PinColumns(), dict[str, int]()
    for index, (name, unit) in sorted(enumerate(columns), key=lambda each: _depth(each[1][0])):
        signal = signals.get(bare_name(name).casefold())
        if signal is None:
            found.unrelated.append(name)
        elif (pin := signal.removesuffix(FORCED_SUFFIX)) not in sheet.inputs:
            found.outputs.append(signal)
        elif signal not in depths:
            wanted = sheet.pins[pin].unit if pin == signal else ""
            if unit not in ("", wanted):
                raise BacklitError(f"the column {name!r} must be in {wanted or 'plain numbers'}, not {unit}")
            depths[signal] = _depth(name)
            (found.pins if pin == signal else found.switches)[index] = pin
        elif depths[signal] == _depth(name):
            raise BacklitError(f"there are two columns for {signal}; keep one")
    _refuse_slips(sheet, found, {key: name for key, name in signals.items() if name not in depths})
    return found


def _depth(name: str) -> int:
    return name.count(".") + name.count("/")


def _refuse_slips(sheet: Datasheet, found: PinColumns, unused: dict[str, str]) -> None:
    inputs = {key: name for key, name in unused.items() if name in sheet.inputs}
    switches = {key: name for key, name in unused.items() if name.endswith(FORCED_SUFFIX)}
    # `V(vcc)@2` is a later run of a channel, and no slip.
    for name in (each for each in found.unrelated if "@" not in each):
        stem = re.split(r"\s*[(\[]", bare_name(name).casefold())[0]
        if stem in inputs:
            unit = sheet.pins[inputs[stem]].unit
            raise BacklitError(f"the unit of {name!r} is not known; head the column {inputs[stem]} ({unit})")
        known = switches if "force" in stem else inputs
        if near := difflib.get_close_matches(stem, known, 1, _MISSPELT):
            raise BacklitError(f"unknown pin of {sheet.part} {name!r}; did you mean {known[near[0]]}?")
    if found.unrelated and not (found.pins or found.switches):
        raise BacklitError(
            f"no input of {sheet.part} is among {_listed(found.unrelated)}; name each column after its pin: "
            + suggestion(found.unrelated[0], sheet.inputs)
        )


def _listed(names: list[str]) -> str:
    shown = [" ".join(name.split()) for name in dict.fromkeys(names)]
    return ", ".join(shown[:_MOST_LISTED]) + (", ..." if len(shown) > _MOST_LISTED else "")

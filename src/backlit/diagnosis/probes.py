"""Which channel of a capture stands for which pin."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from backlit.datasheet.sheet import Datasheet
from backlit.errors import BacklitError, located, match_name, suggestion
from backlit.units import parse_value
from backlit.waveforms.capture import Capture, Channel
from backlit.waveforms.naming import named
from backlit.waveforms.pin_columns import FORCED_SUFFIX

_NUMBER = r"(?P<scale>[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
_SCALED = (
    re.compile(rf"(?P<name>.+?)\s*(?P<sign>[*x×:/])\s*{_NUMBER}x?", re.IGNORECASE),
    re.compile(rf"{_NUMBER}\s*(?P<sign>[*x×])\s*(?P<name>.+)", re.IGNORECASE),
)
_MOST_LISTED = 8
_MOST_LEVELS = 4


@dataclass
class Probes:
    start: float
    end: float
    channels: dict[str, Channel] = field(default_factory=dict)
    """By pin, with the probe's scale applied."""
    sources: dict[str, str] = field(default_factory=dict)
    """Where each pin's values come from, in words."""
    held: dict[str, float] = field(default_factory=dict)
    forcing: dict[str, Channel | bool] = field(default_factory=dict)
    """Whether a pin is driven from outside, where that is known."""
    warnings: list[str] = field(default_factory=list)


def connect(
    sheet: Datasheet,
    captures: Sequence[Capture],
    mapping: Mapping[str, str],
    holds: Mapping[str, str | float],
) -> Probes:
    probes = Probes(min(each.start for each in captures), max(each.end for each in captures))
    channels = _Channels(captures)
    used: list[Channel] = []

    def attach(pin: str, channel: Channel, scale: float | None) -> None:
        wanted = "V" if sheet.pins[pin].role == "logic" else sheet.pins[pin].unit
        if scale is None and channel.unit not in ("", wanted):
            raise BacklitError(
                f"{channel.name} is in {channel.unit}, but {pin} is in {wanted or 'plain numbers'}; "
                f"give the scale, as in --map '{pin}={channel.name}*1'"
            )
        used.append(channel)
        probes.channels[pin] = channel if scale is None else replace(channel, values=channel.values * scale)
        probes.sources[pin] = channel.name + ("" if scale is None else f" × {scale:g}")

    for typed, source in mapping.items():
        with located(f"--map {typed}={source}"):
            attach(match_name(typed, sheet.signals, "pin"), *channels.scaled(source))
    mapped = list(used)
    for pin in sheet.signals:
        channel = None if pin in probes.channels else channels.of_pin(pin)
        if channel and not any(channel is each for each in mapped):
            attach(pin, channel, None)
    if not probes.channels:
        output = next(iter(sheet.pins_with("logic") or sheet.signals))
        raise BacklitError(
            f"no channel is named after a pin of {sheet.part}: the capture has {_listed(channels.all)}. "
            f"Say which is which, as in --map '{output}={channels.all[0].name if channels.all else 'CH1'}'"
        )
    for pin, channel in list(probes.channels.items()):
        # A list of changes gives an output two levels. One with many was sampled, however unevenly.
        is_output = sheet.pins[pin].role == "logic" and channel.timing == "changes"
        if is_output and np.unique(channel.values).size > _MOST_LEVELS:
            alike = {name: each for name, each in probes.channels.items() if each.times is channel.times}
            probes.channels |= {name: replace(each, timing="sampled") for name, each in alike.items()}
    for pin in (name for name, each in sheet.inputs.items() if each.may_be_open):
        if switch := named(channels.all, pin + FORCED_SUFFIX):
            used.append(switch)
            probes.forcing[pin] = switch
        elif (channel := probes.channels.get(pin)) and channel.released is not None:
            probes.forcing[pin] = replace(channel, values=np.where(channel.released, 0.0, np.nan))
    for typed, value in holds.items():
        with located(f"--hold {typed}={value}"):
            _hold(sheet, probes, match_name(typed, sheet.inputs, "input"), value)
    if spare := [each for each in channels.all if not any(each is other for other in used)]:
        probes.warnings.append(f"not used, as no pin is named: {_listed(spare)}")
    return probes


def _hold(sheet: Datasheet, probes: Probes, name: str, value: str | float) -> None:
    pin = sheet.pins[name]
    if str(value).strip().casefold() == "z":
        if not pin.may_be_open:
            raise BacklitError(f"{name} has no level of its own when it is open; give a number")
        probes.forcing[name] = False
    elif name in probes.channels:
        raise BacklitError(f"{name} is in the capture too; leave one of them out")
    else:
        probes.held[name] = float(parse_value(value, pin.unit))
        probes.forcing[name] = True


class _Channels:
    def __init__(self, captures: Sequence[Capture]) -> None:
        self._captures = captures
        self.all = [channel for each in captures for channel in each.channels]

    def of_pin(self, pin: str) -> Channel | None:
        try:
            return named(self.all, pin) or self._of_file(pin)
        except BacklitError as error:
            raise BacklitError(f"{error}; choose with --map") from None

    def scaled(self, source: str) -> tuple[Channel, float | None]:
        if channel := self._find(source):
            return channel, None
        name = source
        for match in filter(None, (pattern.fullmatch(source) for pattern in _SCALED)):
            name, scale = match["name"], float(match["scale"])
            if channel := self._find(name):
                if not 0 < abs(scale) < np.inf:
                    raise BacklitError("the scale must be a number other than 0")
                return channel, 1 / scale if match["sign"] == "/" else scale
        known = [each.name for each in self.all] + [each.path.name for each in self._lone()]
        raise BacklitError(f"there is no channel {name!r}; {suggestion(name, known)}")

    def _find(self, name: str) -> Channel | None:
        """By its own name, by `FILE:NAME`, or by the name of a file that has no other."""
        file, _, own = name.rpartition(":")
        for capture in self._captures:
            if _is_called(capture, file):
                return named(capture.channels, own)
        try:
            return named(self.all, name) or self._of_file(name)
        except BacklitError as error:
            raise BacklitError(f"{error}; write FILE:CHANNEL") from None

    def _lone(self) -> list[Capture]:
        return [each for each in self._captures if sum("@" not in c.name for c in each.channels) == 1]

    def _of_file(self, name: str) -> Channel | None:
        return next((each.channels[0] for each in self._lone() if _is_called(each, name)), None)


def _is_called(capture: Capture, name: str) -> bool:
    path = capture.path
    return name.strip().casefold() in (each.casefold() for each in (str(path), path.name, path.stem))


def _listed(channels: Sequence[Channel]) -> str:
    names = [" ".join(each.name.split()) for each in channels]
    return ", ".join(names[:_MOST_LISTED]) + ", ..." * (len(names) > _MOST_LISTED)

"""Reads a value change dump.

The tokenizer of pyvcd goes byte by byte, which is too slow for millions of changes.
"""

import math
import re
from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, takewhile
from operator import length_hint
from pathlib import Path

import numpy as np

from backlit.errors import BacklitError
from backlit.files import text_blocks
from backlit.units import parse_value
from backlit.waveforms.assembly import LONGEST_TIME, Floats, assemble
from backlit.waveforms.capture import LARGEST_CAPTURE, Capture, Channel, check_extent

_RELEASED = math.inf
_LEVELS = {"0": 0.0, "1": 1.0, "l": 0.0, "h": 1.0, "z": _RELEASED} | dict.fromkeys("xuw-", math.nan)
_LEVELS |= {letter.upper(): level for letter, level in _LEVELS.items()}
_WEAK_AS_STRONG = str.maketrans("lLhH", "0011")
_REAL_KINDS = ("real", "realtime", "shortreal", "real_parameter")
_TIMESCALE = re.compile(r"(\d{1,9}(?:\.\d{1,9})?)([munpf]?s)(?:ec)?")
_ACQUISITION = re.compile(r"Acquisition with .* at ([1-9][\d.]* [kMG]?Hz)")
_WIDEST_BUS = 1000


@dataclass(frozen=True)
class _Variable:
    scopes: tuple[str, ...]
    name: str
    code: str
    is_logic: bool


class _Words:
    """The file's words, and the line of the latest one, which is worked out only for an error."""

    def __init__(self, path: Path) -> None:
        self._path, self._block, self._line = path, "", 1
        self._unread: Iterator[str] = iter(())
        self.stream = chain.from_iterable(self._by_block())

    def _by_block(self) -> Iterator[Iterator[str]]:
        for block in text_blocks(self._path, LARGEST_CAPTURE):
            self._line += self._block.count("\n")
            self._block, self._unread = block, iter(block.split())
            yield self._unread

    def until_end(self) -> list[str]:
        return list(takewhile("$end".__ne__, self.stream))

    def error(self, cause: str) -> BacklitError:
        read = self._block.rsplit(None, length_hint(self._unread))[:1]
        line = self._line + "".join(read).rstrip().count("\n")
        return BacklitError(f"{self._path}:{line}: {cause}")


_Tracks = dict[str, tuple["array[float]", "array[float]"]]
"""For each code, the ticks at which it changes and the values that it takes."""


def read_vcd(path: Path) -> Capture:
    words = _Words(path)
    variables, tick, resolution = _declarations(path, words)
    tracks: _Tracks = {each.code: (array("d"), array("d")) for each in variables}
    stamps, first, last = _changes(words, tracks)
    if not stamps:
        raise BacklitError(f"{path} has no value changes; let the simulation run, and close the dump")
    if last * tick > LONGEST_TIME:
        raise BacklitError(f"{path}: the last timestamp is too large to be a time")
    traces = {}
    for code in list(tracks):
        ticks, values = map(np.frombuffer, tracks.pop(code))
        ticks, values = _trace(ticks, values, first, last)
        released = values == _RELEASED
        values[released] = np.nan
        traces[code] = ticks * tick.numerator / tick.denominator, values, released if released.any() else None
    channels = []
    for name, each in zip(_names(variables), variables, strict=True):
        times, values, where = traces[each.code]
        if each.is_logic and ((values != 0) & (values != 1) & ~np.isnan(values)).any():
            raise BacklitError(f"{path}: {name} is declared as one bit, but takes other values")
        full_name = ".".join([*each.scopes, each.name])
        channels.append(
            Channel(name, "", times, values, "changes", each.is_logic, where, resolution, full_name)
        )
    return assemble(path, "VCD", [channels], stamps, [])


def _declarations(path: Path, words: _Words) -> tuple[list[_Variable], Fraction, float]:
    """The variables, the seconds in a tick, and the seconds by which a time may be off."""
    variables: list[_Variable] = []
    scopes: list[str] = []
    tick, period = Fraction(0), Fraction(0)
    for word in words.stream:
        text = words.until_end() if word.startswith("$") and word != "$end" else []
        if word == "$enddefinitions":
            break
        if word == "$scope":
            scopes.append(text[-1] if text else "")
        elif word == "$upscope":
            del scopes[-1:]
        elif word == "$var":
            variables.append(_variable(words, tuple(scopes), text))
            check_extent(path, len(variables))
        elif word == "$timescale":
            if not (scale := _TIMESCALE.fullmatch("".join(text).lower())):
                raise words.error("the timescale cannot be read; write it like 1 ns")
            tick = parse_value(f"{scale[1]} {scale[2]}", "s")
        elif word == "$comment" and (rate := _ACQUISITION.match(" ".join(text[:20]))):
            try:
                period = 1 / parse_value(rate[1], "Hz")
            except BacklitError as error:
                raise words.error(str(error)) from None
    else:
        raise words.error("the file ends before $enddefinitions; it is cut short, or is not a VCD")
    if not tick:
        raise words.error("no timescale is stated, so the times have no unit; add $timescale 1 ns $end")
    if not variables:
        raise words.error("no signals are declared; name some in $dumpvars")
    return list(dict.fromkeys(variables)), tick, float(max(tick, period))


def _variable(words: _Words, scopes: tuple[str, ...], text: list[str]) -> _Variable:
    if len(text) < 4 or "$var" in text:
        raise words.error("a $var needs a type, a width, a code, a name and $end")
    kind, width, code, *name = text
    # A range such as [3:0] only repeats the width, while an index such as [3] tells one bit from another.
    if len(name) > 1 and name[-1].startswith("["):
        index = name.pop()
        name[-1] += "" if ":" in index else index
    is_logic = width == "1" and kind not in (*_REAL_KINDS, "string")
    return _Variable(scopes, " ".join(name).removeprefix("\\"), code, is_logic)


def _changes(words: _Words, tracks: _Tracks) -> tuple[int, float, float]:
    """Fills `tracks`. Gives the number of timestamps, the first and the last."""
    stamps, first, now = 0, 0.0, 0.0
    stream, word, code = words.stream, "", ""
    try:
        for word in stream:
            kind = word[0]
            if kind in _LEVELS:
                code, value = word[1:] or next(stream, ""), _LEVELS[kind]
            elif kind == "#":
                time = float(word[1:])
                if not now <= time < 1e30:
                    cause = f"time runs backwards, from #{now:.0f} to" if time < now else "no time can be"
                    raise words.error(f"{cause} {word[:40]}")
                first = first if stamps else time
                stamps, now = stamps + (time > now or not stamps), time
                continue
            elif kind in "rR":
                value, code = float(word[1:]), next(stream, "")
                value = value if -1e37 < value < 1e37 else math.nan
            elif kind in "bB":
                value, code = _bus_value(word[1:]), next(stream, "")
            elif kind in "sS":
                value, code = math.nan, next(stream, "")
            elif kind == "$":
                if not word.startswith(("$dump", "$end")):
                    words.until_end()
                continue
            else:
                raise ValueError
            ticks, values = tracks[code]
            ticks.append(now)
            values.append(value)
    except ValueError:
        raise words.error(f"{word[:40]!r} is not a time or a value change") from None
    except KeyError:
        raise words.error(f"no $var declares the code {code[:40]!r}; the file is damaged or cut") from None
    return stamps, first, now


def _bus_value(bits: str) -> float:
    if not bits or bits.strip("".join(_LEVELS)):
        raise ValueError
    if not bits.strip("zZ"):
        return _RELEASED
    known = bits.translate(_WEAK_AS_STRONG)
    return math.nan if known.strip("01") or len(known) > _WIDEST_BUS else float(int(known, 2))


def _trace(ticks: Floats, values: Floats, first: float, last: float) -> tuple[Floats, Floats]:
    """One value for each instant, the last one given, from the first timestamp to the last."""
    ticks = np.concatenate([[first], np.maximum(ticks, first), [last]])
    values = np.concatenate([[np.nan], values, values[-1:] if len(values) else [np.nan]])
    is_final = np.append(ticks[1:] > ticks[:-1], True)
    return ticks[is_final], values[is_final]


def _names(variables: list[_Variable]) -> Iterator[str]:
    """The bare name where it is unique. Of names that differ only in case, the outermost keeps it."""
    counts = Counter(each.name for each in variables)
    depths: dict[str, int] = {}
    for each in sorted(variables, key=lambda each: len(each.scopes)):
        depths.setdefault(each.name.casefold(), len(each.scopes))
    for each in variables:
        is_clear = counts[each.name] == 1 and depths[each.name.casefold()] == len(each.scopes)
        yield each.name if is_clear else ".".join([*each.scopes, each.name])

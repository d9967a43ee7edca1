"""Values as engineers type them (`4k7`, `100 nF`, `1Meg`), held as exact fractions of SI units."""

import math
import re
import unicodedata
from decimal import Decimal
from fractions import Fraction

from backlit.errors import BacklitError

Dimension = tuple[int, ...]
"""Powers of volt, ampere, second and degree."""

DIMENSIONS: dict[str, Dimension] = {
    "": (0, 0, 0, 0),
    "V": (1, 0, 0, 0),
    "A": (0, 1, 0, 0),
    "s": (0, 0, 1, 0),
    "°C": (0, 0, 0, 1),
    "Ω": (1, -1, 0, 0),
    "S": (-1, 1, 0, 0),
    "F": (-1, 1, 1, 0),
    "H": (1, -1, 1, 0),
    "Hz": (0, 0, -1, 0),
    "W": (1, 1, 0, 0),
    "As": (0, 1, 1, 0),
    "V/s": (1, 0, -1, 0),
    "Hz/V": (-1, 0, -1, 0),
    "°C/W": (-1, -1, 0, 1),
}
_SPELLINGS = {"ohm": "Ω", "ohms": "Ω", "r": "Ω", "c": "°C", "degc": "°C", "sec": "s"} | {
    unit.casefold(): unit for unit in DIMENSIONS if unit != "S"
}
# Letters that mean another unit where that one is expected: seconds, and coulombs.
_HOMONYMS: dict[tuple[str, str | None], str] = {("S", "s"): "s", ("C", "As"): "As"}
_PREFIXES = {"": 0, "f": -15, "p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "k": 3, "M": 6, "G": 9} | {
    "P": -12,
    "N": -9,
    "U": -6,
    "K": 3,
    "meg": 6,
    "Meg": 6,
    "MEG": 6,
}
_PRINTED_PREFIXES = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?)\s*([^\d\s.+-][^\d.]*)?")
_INFIX = re.compile(r"([+-]?\d+)([pnuμmkKMGRrV])(\d+)\s*(\D*)")
_LONGEST_PLAIN = 10**6
_LARGEST = 10**15

Number = Fraction | Decimal | int | float


def parse_unit(text: str, expected: str | None = None) -> tuple[Fraction, str]:
    """The scale and SI unit of `kΩ`, `uF` or a bare prefix, whose unit is the empty string."""
    text = unicodedata.normalize("NFKC", text).strip()
    if text == "%":
        return Fraction(1, 100), "%"
    readings = []
    for prefix, power in _PREFIXES.items():
        rest = text.removeprefix(prefix).strip()
        unit = rest if rest in DIMENSIONS else _SPELLINGS.get(rest.casefold())
        if text.startswith(prefix) and unit is not None:
            readings.append((Fraction(10) ** power, _HOMONYMS.get((rest, expected), unit)))
    if not readings:
        raise BacklitError(f"unknown unit {text!r}")
    # A lone `f` is femto, as in SPICE.
    return readings[-1]


def parse_quantity(text: str, expected: str | None = None) -> tuple[Fraction, str]:
    """A typed value in SI units, with the unit that was typed, if any."""
    cleaned = unicodedata.normalize("NFKC", text).strip().replace("−", "-")
    if "," in cleaned:
        cleaned = _decimal_comma(cleaned)
    if infix := _INFIX.fullmatch(cleaned):
        cleaned = f"{infix[1]}.{infix[3]}{infix[2]}{infix[4]}"
    match = _NUMBER.fullmatch(cleaned) if len(cleaned) < 100 else None
    if not match:
        raise BacklitError(f"{text!r} is not a value; write it like 2.5, 1e-7, 100n, 4k7 or 10 ms")
    try:
        scale, unit = parse_unit(match[2] or "", expected)
    except BacklitError as error:
        raise BacklitError(f"{error} in {text!r}" + (f"; expected {expected}" if expected else "")) from None
    return _bounded(Fraction(match[1]) * scale, text), unit


def parse_value(value: object, unit: str) -> Fraction:
    """`value`, typed or already a number, as a quantity in `unit`."""
    if isinstance(value, str):
        number, typed = parse_quantity(value, unit)
        if typed not in ("", unit or "%"):
            wanted = f"a value in {unit}" if unit else "a plain number"
            raise BacklitError(f"{value!r} is in {typed}, but {wanted} is needed")
        return number
    if isinstance(value, bool) or not isinstance(value, Number):
        raise BacklitError(f"{value!r} is not a value; give a number, or text such as '4k7'")
    if not isinstance(value, int | Fraction) and not math.isfinite(value):
        raise BacklitError(f"{value} is not a finite number")
    return _bounded(exact(value), value)


def exact(number: Number) -> Fraction:
    """The decimal that was written, not the binary float nearest to it."""
    return Fraction(repr(number)) if isinstance(number, float) else Fraction(number)


def format_value(value: Fraction | float, unit: str, digits: int = 4) -> str:
    """`value` with an engineering prefix, for people."""
    if not unit and abs(float(value)) < _LONGEST_PLAIN and value == int(value):
        return str(int(value))
    number = float(f"{float(value):.{digits}g}")
    if number == 0 or unit in ("", "°C", "°C/W") or (unit == "V" and abs(number) >= 0.1):
        return f"{_figures(number, digits)} {unit}".strip()
    power = min(max(3 * math.floor(math.log10(abs(number)) / 3), -15), 9)
    return f"{_figures(number / 10**power, digits)} {_PRINTED_PREFIXES[power]}{unit}"


def _figures(number: float, digits: int) -> str:
    return f"{number:.0f}" if 10**digits <= abs(number) < _LONGEST_PLAIN else f"{number:.{digits}g}"


def decimal_text(value: Fraction) -> str:
    """`value` as a plain decimal that reads back as the same number, to 24 places."""
    whole, places = divmod(round(abs(value) * 10**24), 10**24)
    return f"{'-' if value < 0 else ''}{whole}.{places:024d}".rstrip("0").rstrip(".")


def _decimal_comma(text: str) -> str:
    if re.match(r"[+-]?[1-9]\d{0,2},\d{3}(?!\d)", text) or text.count(",") > 1 or "." in text:
        raise BacklitError(
            f"{text!r} is ambiguous: the comma may mark thousands or decimals; "
            f"write {text.replace(',', '')}, or use a decimal point"
        )
    return text.replace(",", ".")


def _bounded(value: Fraction, typed: object) -> Fraction:
    if abs(value) > _LARGEST:
        raise BacklitError(f"{typed} is too large; values go up to 1e15")
    return value

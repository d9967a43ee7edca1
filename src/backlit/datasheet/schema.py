"""The tables of a datasheet's TOML files, as they are written. Unknown keys are refused."""

from decimal import Decimal
from typing import Literal

from msgspec import Struct

FORMAT = 1

Written = Decimal | None
"""A number in the unit of its row, or nothing where the datasheet prints none."""


class Table(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    pass


class Variant(Table, frozen=True, kw_only=True):
    text: str
    grade: bool = False
    """A temperature grade, which commands take only when it is named."""


class Cover(Table, frozen=True, kw_only=True):
    format: int
    vendor: str
    document: str
    parts: dict[str, Variant]


class PinRow(Table, frozen=True, kw_only=True):
    text: str
    section: str
    role: Literal["input", "forceable", "logic", "analog", "passive"]
    number: int | None = None
    unit: str = "V"
    default: Written = None
    may_be_open: bool = False
    drawn: bool | None = None
    """Whether pictures show it. By default they show all but the analog outputs that are not pins."""


class Assumed(Table, frozen=True, kw_only=True):
    reason: str
    min: Written = None
    typ: Written = None
    max: Written = None


class Limits(Table, frozen=True, kw_only=True):
    min: Written = None
    typ: Written = None
    max: Written = None
    assumed: Assumed | None = None


class ParameterRow(Limits, frozen=True, kw_only=True):
    text: str
    section: str
    unit: str
    conditions: str = ""
    equals: str | None = None
    at: dict[str, str] = {}
    parts: dict[str, Limits] = {}


class BoardRow(Limits, frozen=True, kw_only=True):
    text: str
    section: str
    unit: str
    default: Written = None
    needs: str | None = None


class FormulaRow(Table, frozen=True, kw_only=True):
    text: str
    section: str
    unit: str
    formula: str


class RatingRow(Limits, frozen=True, kw_only=True):
    text: str
    section: str
    unit: str
    kind: Literal["absolute maximum", "recommended", "ESD", "thermal"]
    applies_to: tuple[str, ...] = ()
    max_above: str | None = None
    """The signal or parameter that `max` is measured from."""
    off_below: str | None = None
    """A supply under this parameter is simply off, not out of range."""
    unless_fitted: str | None = None
    """The component that, when fitted, stands between the stimulus and the pin."""


class Requirement(Table, frozen=True, kw_only=True):
    text: str
    section: str
    status: Literal["proved", "computed", "not modelled"]
    uses: tuple[str, ...] = ()
    assumes: tuple[str, ...] = ()
    reason: str = ""


class Assumption(Table, frozen=True, kw_only=True):
    text: str


class Finding(Table, frozen=True, kw_only=True):
    text: str
    section: str
    default: str
    readings: dict[str, str]

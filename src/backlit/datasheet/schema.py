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


class Switching(Table, frozen=True, kw_only=True):
    """Of a pin that moves at the switching frequency. Each is a formula for a time."""

    high: str
    low: str
    """The shortest pulse, and the shortest gap, that the properties speak of."""
    pause: str
    """With no edge for longer than this, it has stopped."""
    may_stay_on: bool = False
    """It has a duty of 100 %, so it has stopped only if it is low."""


class PinRow(Table, frozen=True, kw_only=True):
    text: str
    section: str
    role: Literal["input", "forceable", "logic", "analog", "passive"]
    number: int | None = None
    unit: str = "V"
    default: Written = None
    hidden: bool = False
    """An output of the model that no probe can reach."""
    switching: Switching | None = None
    falls_on_a_stop: bool = False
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
    threshold_on: tuple[str, ...] = ()
    output_on: tuple[str, ...] = ()
    range_on: tuple[str, ...] = ()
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
    also_on: tuple[str, ...] = ()
    """Further pins that it bounds, which a run gets no warning about."""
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
    outranks: tuple[str, ...] = ()
    """The requirements over which the datasheet itself gives this one priority."""
    reason: str = ""


class Assumption(Table, frozen=True, kw_only=True):
    text: str


Kind = Literal["contradiction", "gap", "hazard", "limits", "equation", "model"]
Severity = Literal["damage", "behaviour", "design", "editorial"]


class Finding(Table, frozen=True, kw_only=True):
    text: str
    section: str
    kind: Kind = "gap"
    severity: Severity = "behaviour"
    takes: str = ""
    """How backlit reads it. A finding with `readings` takes its `default`."""
    advice: str = ""
    doubt: str = ""
    """The missing figure or the assumption that it rests on."""
    parts: tuple[str, ...] = ()
    """The variants that it concerns; all of them by default."""
    evidence: tuple[str, ...] = ()
    """Keys of what the review's checks must come upon. One that ends in `?` is on some variants only."""
    says: tuple[str, ...] = ()
    """What each of the passages says."""
    shows: tuple[str, ...] = ()
    """Comparisons of parameters, ratings and numbers that some chip within the limits must satisfy."""
    default: str = ""
    readings: dict[str, str] = {}
    breaks: dict[str, tuple[str, ...]] = {}
    """For each reading, the properties that are false under it."""
    unproved: dict[str, tuple[str, ...]] = {}
    """Likewise, those for which neither a proof nor a counterexample has been found."""

"""The vector file. Times are seconds, and all other numbers are in SI units. Unknown keys are refused."""

from pathlib import Path
from typing import Any, Final, Literal

import msgspec
from msgspec import Struct

from backlit.errors import BacklitError, located
from backlit.files import check_format, read_text

FORMAT: Final = 1
SUITE_FILE = "vectors.json"
_MOST_PULSES = 10**6

Range = tuple[float, float]
Phase = Literal["low", "high", "switching"]


class _Closed(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    pass


class PulseTrain(_Closed, frozen=True, kw_only=True):
    """Starts high, and repeats until the next step that names its pin."""

    high: float | Literal["z"]
    low: float | Literal["z"]
    period: float
    width: float


class Step(_Closed, frozen=True, kw_only=True):
    """Inputs that change. The first step is at time 0 and gives them all; "z" leaves a pin open."""

    time: float
    inputs: dict[str, float | Literal["z"] | PulseTrain]
    settles: bool = False
    """Whether the next step waits for all that this one sets off."""


class _Expectation(_Closed, frozen=True, kw_only=True, tag_field="kind"):
    pin: str
    start: float
    end: float
    requirement: str


class Level(_Expectation, frozen=True, kw_only=True, tag="level"):
    """The pin is at this level from start to end."""

    level: Literal["low", "high"]
    if_early: str = ""
    """The requirement that times the pin's next change, which is the one to blame if that comes too soon."""


class DeadTime(_Closed, frozen=True, kw_only=True):
    """At each rise, the other pin is low, and fell this long ago."""

    after: str
    seconds: Range
    requirement: str
    longer_by: Range | None = None
    """How much longer this pin's mean pulse is than the other's."""


class Switching(_Expectation, frozen=True, kw_only=True, tag="switching"):
    """The pin switches from start to end. Each whole cycle in that time has such a frequency and pulse."""

    frequency: Range
    high: Range
    dead_time: DeadTime | None = None


class Change(_Expectation, frozen=True, kw_only=True, tag="change"):
    """At some time from start to end the pin enters this phase.

    Edges no further apart than `pause` are one phase of switching. `lasts` bounds the length of the phase,
    and `levels` bounds analog pins as it begins. With `first_only`, the first such change must do; otherwise
    any one.
    """

    to: Phase
    pause: float = 0
    first_only: bool = False
    lasts: Range | None = None
    levels: dict[str, Range] = {}


class Pulses(_Expectation, frozen=True, kw_only=True, tag="pulses"):
    """The pin rises this many times from start to end."""

    count: tuple[int, int]


class First(_Expectation, frozen=True, kw_only=True, tag="first"):
    """From start to end, the pin rises before the other does."""

    before: str


class Apart(_Expectation, frozen=True, kw_only=True, tag="apart"):
    """From start to end, the pin rises only when the other has been low for at least so long."""

    other: str
    seconds: float


class Analog(_Expectation, frozen=True, kw_only=True, tag="analog"):
    """At start, which is also end, the signal is within this range."""

    value: Range


Expectation = Level | Switching | Change | Pulses | First | Apart | Analog


class Vector(_Closed, frozen=True, kw_only=True):
    """One run from an unpowered chip. It passes if every expectation holds."""

    id: str
    purpose: str
    requirements: list[str]
    readings: dict[str, str]
    """The ambiguities that it depends on, each with the reading that it expects."""
    assumptions: list[str]
    """The assumed limits that its expectations may depend on."""
    beyond_ratings: list[str]
    """Where it has to leave the absolute maximum ratings."""
    board: dict[str, float]
    end: float
    stimulus: list[Step]
    expectations: list[Expectation]


class Tally(_Closed, frozen=True, kw_only=True):
    covered: int
    total: int
    missing: list[str]


class Suite(_Closed, frozen=True, kw_only=True):
    """Conformance vectors for one part."""

    format: Literal[1]
    part: str
    readings: dict[str, str]
    coverage: dict[str, Tally]
    vectors: list[Vector]


def json_schema() -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **msgspec.json.schema(Suite)}


def to_json(content: object) -> str:
    return msgspec.json.format(msgspec.json.encode(content), indent=1).decode() + "\n"


def read_suite(folder: Path) -> Suite:
    path = folder if folder.is_file() else folder / SUITE_FILE
    if not path.is_file():
        raise BacklitError(f"{folder} has no {SUITE_FILE}; write it with `backlit vectors PART -o DIR`")
    with located(path):
        try:
            content = msgspec.json.decode(read_text(path))
            if isinstance(content, dict):
                check_format(content.get("format"), FORMAT)
            suite = msgspec.convert(content, Suite)
        except (msgspec.DecodeError, RecursionError) as error:
            raise BacklitError(f"not a vector file: {error}") from None
        _check(suite)
    return suite


def _check(suite: Suite) -> None:
    ids = [vector.id for vector in suite.vectors]
    if not ids or len(set(ids)) < len(ids):
        raise BacklitError("it needs at least one vector, and no id twice")
    for vector in suite.vectors:
        times = [*(step.time for step in vector.stimulus), vector.end]
        trains = (e for step in vector.stimulus for e in step.inputs.values() if isinstance(e, PulseTrain))
        with located(repr(vector.id)):
            if not vector.id.replace("-", "").replace("_", "").isalnum() or vector.id.startswith("-"):
                raise BacklitError("an id names files, so it takes only letters, digits and hyphens")
            if not vector.expectations:
                raise BacklitError("it expects nothing, so it could never fail")
            if times[0] or times != sorted(set(times)):
                raise BacklitError("its steps must start at 0, and be in order before its end")
            if not all(0 < each.width < each.period >= vector.end / _MOST_PULSES for each in trains):
                raise BacklitError(
                    f"a pulse train needs a width within its period, and at most {_MOST_PULSES:,} periods"
                )
            for each in vector.expectations:
                if not 0 <= each.start <= each.end <= vector.end:
                    raise BacklitError(f"an expectation on {each.pin} must lie between 0 and its end")
                if isinstance(each, Switching) and not 0 < each.frequency[0] <= each.frequency[1]:
                    raise BacklitError(f"the frequency of {each.pin} needs two rising limits above 0")

"""What `check` reports. Times are the capture's own seconds."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Violation:
    requirement: str
    time: float
    """The first instant at which no chip explains the capture."""
    property: str
    text: str
    """What should have held."""
    observed: str
    requirements: list[str]
    """All that the property stands for."""
    count: int
    inferred: bool
    """It shows only with what other properties say of the pins that were not probed."""


@dataclass(frozen=True)
class Stop:
    time: float
    pin: str | None
    """The pin that caused it. None if no channel shows the cause."""
    latched: bool | None
    """None if the capture cannot tell."""
    cause: str | None
    text: str
    threshold: str | None
    level: tuple[float, float] | None
    """The least and the most that the pin showed as the chip stopped."""
    certain: bool
    """The pin passed the threshold of every chip, and not only of some."""
    clears: str
    candidates: list[str]
    """The causes that the capture leaves open."""
    probe_next: str | None
    restart: float | None


@dataclass(frozen=True)
class Measurement:
    id: str
    text: str
    unit: str
    count: int
    least: float
    median: float
    most: float
    uncertainty: float
    """How far the median may be off, from the sampling and the thresholds' limits."""
    min: float | None
    max: float | None
    within: bool
    """False if some value is surely outside the limits."""


@dataclass(frozen=True)
class Diagnosis:
    part: str
    verdict: Literal["conforms", "violates", "inconclusive"]
    start: float
    end: float
    channels: dict[str, str]
    """The channel that stands for each pin."""
    violations: list[Violation]
    explained_by: list[str]
    """The other readings under which nothing is violated, as FINDING=CHOICE."""
    stops: list[Stop]
    pauses: int
    """How often the outputs paused as part of normal running, as in dimming."""
    measurements: list[Measurement]
    narrowed: dict[str, tuple[float, float]]
    """The parameters that the capture confines to less than their limits."""
    checked: list[str]
    """Requirements."""
    not_checked: dict[str, str]
    """The others, each with the reason."""
    warnings: list[str]

    @property
    def exit_status(self) -> int:
        return {"conforms": 0, "violates": 1, "inconclusive": 3}[self.verdict]

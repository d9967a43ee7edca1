"""What a review reports."""

from dataclasses import dataclass, field

from backlit.proof.results import Moment

SEVERITIES = ("damage", "behaviour", "design", "editorial")
"""The weightiest first."""


@dataclass(frozen=True)
class Evidence:
    kind: str
    """`limits`, `equation`, `model`, `hazard`, `experiment`, `numbers`, or, not computed, `passage`."""
    text: str
    key: str = ""
    """What a recorded finding lists under `evidence` to claim it."""
    values: dict[str, str] = field(default_factory=dict)
    timeline: list[Moment] = field(default_factory=list)
    scenario: str | None = field(default=None, repr=False)
    """Scenario TOML that shows it."""


@dataclass(frozen=True)
class Reading:
    choice: str
    text: str
    default: bool
    breaks: list[str]
    """The properties that are false under it."""
    restates: list[str]
    """Those that hold once their terms follow it: a delay that it removes, say, is no longer waited for."""
    leaves_out: list[str]
    """Those that are not stated for it."""
    undecided: list[str]
    """Those that are neither proved nor refuted under it."""


@dataclass(frozen=True)
class Finding:
    part: str
    id: str
    kind: str
    severity: str
    summary: str
    source: str
    takes: str
    """The reading that backlit takes."""
    advice: str
    evidence: list[Evidence]
    doubt: str = ""
    readings: list[Reading] = field(default_factory=list)
    recorded: bool = True
    """False if only the checks know of it."""
    stale: list[str] = field(default_factory=list)
    """What is recorded of it and no longer comes out."""


@dataclass(frozen=True)
class Review:
    part: str
    findings: list[Finding]
    """The weightiest first."""
    robust: list[str]
    """The properties that no reading breaks: proved if `compared`, and otherwise only as recorded."""
    dependent: dict[str, list[str]]
    """Each that some reading breaks, or leaves out, with those readings as FINDING=CHOICE."""
    compared: bool
    """Whether this run proved those two, or took them from the record."""
    undecided: list[str]
    """What the solver gave no answer on."""
    refuted: list[str] = field(default_factory=list)
    """The properties that this run found false, or vacuous, under the default readings."""

    @property
    def exit_status(self) -> int:
        return 1 if self.refuted or any(each.stale for each in self.findings) else 3 if self.undecided else 0

"""What a proof run reports."""

from dataclasses import dataclass, field
from typing import Literal

Verdict = Literal["proved", "refuted", "vacuous", "unknown"]


@dataclass(frozen=True)
class Moment:
    """One line of a counterexample's timeline."""

    time: float
    mode: str
    changes: str


@dataclass(frozen=True)
class Counterexample:
    """A run of the machines that breaks a property."""

    time: float
    timeline: list[Moment]
    values: dict[str, str]
    """The parameters and board values that matter."""
    scenarios: list[str] = field(repr=False)
    """Scenario TOML that replays it: two for a non-interference property, and otherwise one."""


@dataclass(frozen=True)
class Witness:
    """A run of the machines that reaches a property's trigger."""

    time: float
    scenarios: list[str] = field(repr=False)


@dataclass(frozen=True)
class Needs:
    """What a proof rests on. Its invariant fails without any one of the rows or rules."""

    parameters: tuple[str, ...]
    """The table rows and board values whose limits it uses."""
    rules: tuple[str, ...]
    """As `machine.rule`, or for a capacitor `PIN.ramp`."""
    assumptions: tuple[str, ...]
    """Assumed limits, by parameter, and assumed behaviours, by id. The standing ones are left out."""
    readings: tuple[str, ...]
    """As `finding=choice`."""
    absent: tuple[str, ...]
    """The optional components that it takes not to be fitted."""


@dataclass(frozen=True)
class Result:
    part: str
    id: str
    text: str
    verdict: Verdict
    expected: Verdict = "proved"
    note: str = ""
    requirements: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    """The assumed limits, by parameter, and the assumed behaviours, by id, that can affect it.

    With `needs`, just those that are needed.
    """
    certificate: str | None = field(default=None, repr=False)
    """The SMT-LIB script that was re-checked."""
    witness: Witness | None = None
    counterexample: Counterexample | None = None
    needs: Needs | None = None
    board: str = ""
    """The datasheet's board whose optional components were fitted, if any."""

    @property
    def as_expected(self) -> bool:
        return self.verdict == self.expected


@dataclass(frozen=True)
class Proofs:
    results: list[Result]
    """The properties, or the claims, in order."""
    checks: list[Result]
    """That the model itself is sound: it settles, lets time pass, and can fire every transition."""
    warnings: list[str]

    @property
    def exit_status(self) -> int:
        surprises = {each.verdict for each in (*self.results, *self.checks) if not each.as_expected}
        return 1 if surprises - {"unknown"} else 3 if surprises else 0

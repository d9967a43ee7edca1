"""What a run of `mutate` reports."""

from dataclasses import dataclass, field

CAUGHT, EQUIVALENT, SURVIVES, UNSEEN, UNTRIED = (
    "caught",
    "equivalent",
    "survives",
    "no difference seen",
    "untried",
)
DIFFERS = "differs"
DOES_NOT_LOAD = "(does not load)"


@dataclass(frozen=True)
class Outcome:
    part: str
    id: str
    kind: str
    text: str
    vector: str | None = None
    """One that fails it."""
    property: str | None = None
    """One that a run of it breaks, or the check that it does not settle."""
    at_the_pins: str = UNTRIED
    """`differs`; `equivalent`, which is proved; `no difference seen`; or `untried`, if time ran out."""
    verdict: str = UNTRIED
    """Of the proofs: `caught`; `equivalent`; `survives`, though a pin differs; or as `at_the_pins`."""
    requirements: tuple[str, ...] = ()
    """Those behind what it changes."""
    covered: tuple[str, ...] = ()
    """Those of them that a property which it breaks covers."""
    difference: str | None = None
    """How a pin differs, unless it is caught by a property that covers one of its requirements."""
    scenario: str | None = field(default=None, repr=False)
    """That run, as scenario TOML."""


def is_stray(outcome: Outcome) -> bool:
    """It changes a pin, and breaks only properties that cover none of its requirements."""
    return (outcome.verdict, outcome.at_the_pins) == (CAUGHT, DIFFERS) and not outcome.covered


def is_open(outcome: Outcome) -> bool:
    """A better property, or a longer search, might change what is said of it."""
    return outcome.verdict not in (CAUGHT, EQUIVALENT) or is_stray(outcome)


@dataclass(frozen=True)
class Earning:
    """What became of the faults behind one requirement."""

    part: str
    id: str
    status: str
    """As requirements.toml has it."""
    possible: int
    tried: int
    covered: int
    """Break a property that covers it."""
    shared: int
    """Break only one that covers another requirement which is just as much behind them."""
    stray: tuple[str, ...]
    """Change a pin, and break only properties of other requirements."""
    surviving: tuple[str, ...]
    """Change a pin, and break nothing."""
    verdict: str
    """`earned`; `not earned`; `no mutant`; or `not shown`, if no fault tried breaks its own properties."""


@dataclass(frozen=True)
class Mutation:
    part: str
    possible: int
    """How many mutants there are, tried or not."""
    outcomes: list[Outcome]
    requirements: list[Earning] = field(default_factory=list)
    """Those that are `proved`, and any other that has a fault behind it."""
    proofs_only: bool = False
    warnings: list[str] = field(default_factory=list)

    @property
    def real(self) -> list[Outcome]:
        """All but those that are proved equivalent."""
        return [each for each in self.outcomes if each.at_the_pins != EQUIVALENT]

    @property
    def survivors(self) -> list[Outcome]:
        return [e for e in self.outcomes if not (e.property and (e.vector or self.proofs_only))]

    def with_verdict(self, verdict: str) -> list[Outcome]:
        return [each for each in self.outcomes if each.verdict == verdict]

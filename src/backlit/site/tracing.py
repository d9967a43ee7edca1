"""From each requirement to its transitions, its properties and their verdicts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from backlit.datasheet.schema import Requirement
from backlit.language.properties import Independence, Invariant, Property
from backlit.parts import Part
from backlit.proof.results import Proofs, Result
from backlit.site.transitions import Transition

_WORST_FIRST = ("refuted", "vacuous", "unknown", "proved")


@dataclass(frozen=True)
class Verdict:
    word: str
    tone: str
    """`good`, `warn`, `bad` or `plain`."""


NOT_CHECKED = Verdict("not checked", "plain")


@dataclass(frozen=True)
class Claim:
    stated: Property
    result: Result | None
    """None if it is stated only for another variant, board or reading."""

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.result) if self.result else NOT_CHECKED

    @property
    def formula(self) -> str:
        stated = self.stated
        if isinstance(stated, Independence):
            outputs = ", ".join(map(str, stated.outputs))
            return f"{stated.ignored} has no effect on {outputs} while {stated.during}"
        return str(stated.formula) if isinstance(stated, Invariant) else ""


@dataclass(frozen=True)
class Thread:
    id: str
    requirement: Requirement
    transitions: list[Transition]
    claims: list[Claim]

    @property
    def verdict(self) -> Verdict:
        """The worst of its properties'. What the requirement's own file calls proved counts for nothing."""
        results = [each.result for each in self.claims if each.result and not each.stated.hazard]
        worst = min(results, key=lambda each: _WORST_FIRST.index(each.verdict), default=None)
        status = self.requirement.status
        if worst and (status == "proved" or worst.verdict != "proved"):
            return verdict_of(worst)
        return NOT_CHECKED if status == "proved" else Verdict(status, "plain")


def verdict_of(result: Result) -> Verdict:
    if result.verdict == "unknown":
        return Verdict("unknown", "warn")
    if result.as_expected:
        return Verdict("proved", "good") if result.verdict == "proved" else Verdict("hazard", "warn")
    return Verdict(result.verdict + ", not as recorded" * (result.expected == "refuted"), "bad")


def claims_of(part: Part, proofs: Proofs) -> dict[str, Claim]:
    results = {each.id: each for each in proofs.results}
    return {id: Claim(stated, results.get(id)) for id, stated in part.properties.items()}


def threads(part: Part, transitions: Sequence[Transition], claims: Iterable[Claim]) -> dict[str, Thread]:
    known = list(claims)
    return {
        id: Thread(
            id,
            requirement,
            [each for each in transitions if each.requirement == id],
            [each for each in known if id in each.stated.requirements],
        )
        for id, requirement in part.datasheet.requirements.items()
    }

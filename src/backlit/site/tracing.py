"""From each requirement to its transitions, its properties and their verdicts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from backlit.datasheet.schema import Requirement
from backlit.language.expr import Expr, walk
from backlit.language.properties import Independence, Invariant, Property
from backlit.parts import Part
from backlit.proof.results import Proofs, Result
from backlit.site.transitions import Transition
from backlit.statements.book import Statement, Statements

_MOST_TERMS = 60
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
    shown: Statement
    result: Result | None
    """None if it is stated only for another variant, board or reading."""

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.result) if self.result else NOT_CHECKED

    @property
    def formula(self) -> str:
        """Empty if, with every definition written out, it is too long to read."""
        match self.stated:
            case Invariant(formula=formula) if _is_short(formula):
                return str(formula)
            case Independence(ignored=ignored, outputs=outputs, during=during) if _is_short(during):
                return f"{ignored} has no effect on {', '.join(map(str, outputs))} while {during}"
        return ""

    @property
    def place(self) -> str:
        """Its file and line, without the folders of the machine that wrote the report."""
        return "/".join(Path(self.stated.place).parts[-2:])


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


def claims_of(part: Part, proofs: Proofs, statements: Statements) -> dict[str, Claim]:
    results = {each.id: each for each in proofs.results}
    return {id: Claim(stated, statements.of(id), results.get(id)) for id, stated in part.properties.items()}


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


def _is_short(formula: Expr) -> bool:
    sizes: dict[Expr, int] = {}
    for each in walk(formula):
        sizes[each] = 1 + sum(sizes[arg] for arg in each.args)
    return sizes[formula] <= _MOST_TERMS

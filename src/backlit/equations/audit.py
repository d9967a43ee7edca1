"""Checks every equation of a part, and holds the disagreements against the recorded ones."""

from dataclasses import dataclass, replace

from backlit.datasheet.loader import read_rows
from backlit.datasheet.schema import Severity, Table
from backlit.equations.book import Equation
from backlit.equations.checks import Check, form_checks, statement_check
from backlit.equations.derivation import on_paper
from backlit.equations.numeric import names_in
from backlit.equations.scope import Scope
from backlit.parts import Part, as_part


class _Recorded(Table, frozen=True, kw_only=True):
    check: str
    text: str
    section: str
    printed: str
    computed: str
    uses: str
    severity: Severity = "design"
    advice: str = ""


@dataclass(frozen=True)
class Disagreement:
    """An entry of `disagreements.toml`."""

    part: str
    id: str
    check: str
    text: str
    source: str
    printed: str
    computed: str
    uses: str
    """Which of the two backlit computes with."""
    reproduced: bool
    """Its check still disagrees, with these two numbers."""
    severity: str
    advice: str


@dataclass(frozen=True)
class CheckedEquation:
    part: str
    id: str
    text: str
    source: str
    symbols: list[str]
    units: dict[str, str]
    printed: str | None
    used: str
    formulas: dict[str, str]
    """The formulas of the model that `used` rests on."""
    basis: str
    why: str
    laws: list[str]
    derived: str | None
    checks: list[Check]
    verdict: str
    """agrees; disagrees, as recorded; or unexpected."""


@dataclass(frozen=True)
class Audit:
    part: str
    equations: list[CheckedEquation]
    prose: list[Check]
    """Sums in the text that belong to no equation."""
    findings: list[Disagreement]

    @property
    def checks(self) -> list[Check]:
        return [*(check for each in self.equations for check in each.checks), *self.prose]

    @property
    def as_expected(self) -> bool:
        return _verdict(self.checks) != "unexpected" and all(each.reproduced for each in self.findings)


def check_equations(part: str | Part, only: str | None = None) -> Audit:
    """Derive and cross-check the part's equations, or the one called `only`."""
    scope = Scope(as_part(part))
    equations = [scope.equation(only)] if only else list(scope.book.equations.values())
    checks = {each.id: list(form_checks(scope, each)) for each in equations}
    if not only:
        checks["prose"] = []
    for statement in scope.book.statements.values():
        if (owner := statement.id.partition("/")[0]) in checks:
            checks[owner].append(statement_check(scope, statement))
    findings = []
    for id, row in read_rows(scope.part.folder, "disagreements", _Recorded, lambda _, row: row).items():
        siblings = checks.get(row.check.partition("/")[0], [])
        if only and not siblings:
            continue
        expected = (row.check, False, row.printed, row.computed)
        matches = [
            index
            for index, check in enumerate(siblings)
            if (check.id, check.agrees, check.printed, check.computed) == expected
        ]
        for index in matches:
            siblings[index] = replace(siblings[index], finding=id)
        source = scope.sheet.cite(row.section)
        findings.append(
            Disagreement(
                scope.part.name,
                id,
                row.check,
                row.text,
                source,
                row.printed,
                row.computed,
                row.uses,
                bool(matches),
                row.severity,
                row.advice,
            )
        )
    checked = [_describe(scope, each, checks[each.id]) for each in equations]
    return Audit(scope.part.name, checked, checks.get("prose", []), findings)


def _verdict(checks: list[Check]) -> str:
    failed = [check for check in checks if not check.agrees]
    return "agrees" if not failed else "disagrees" if all(check.finding for check in failed) else "unexpected"


def _describe(scope: Scope, equation: Equation, checks: list[Check]) -> CheckedEquation:
    symbols = names_in(scope.used(equation).difference)
    derived = None
    if equation.laws:
        derived = f"{equation.subject} = {on_paper(scope.derived(equation), scope.example)}"
    return CheckedEquation(
        part=scope.part.name,
        id=equation.id,
        text=equation.text,
        source=scope.sheet.cite(equation.section),
        symbols=symbols,
        units={name: scope.variables[name].unit for name in symbols},
        printed=equation.printed,
        used=equation.used,
        formulas=scope.formulas_in(equation.used),
        basis=equation.basis,
        why=equation.why,
        laws=list(equation.laws),
        derived=derived,
        checks=checks,
        verdict=_verdict(checks),
    )

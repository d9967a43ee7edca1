"""`backlit equations` and `backlit solve`."""

import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

import backlit
from backlit.cli.common import (
    AsJson,
    Board,
    Library,
    PartName,
    Settings,
    pairs,
    print_json,
    print_table,
    warn,
)
from backlit.errors import BacklitError, NoSolution
from backlit.units import format_value

if TYPE_CHECKING:
    from backlit.equations.audit import Audit, CheckedEquation
    from backlit.equations.checks import Check


def equations(
    part: Annotated[str | None, typer.Argument(metavar="[PART]", help="All parts by default.")] = None,
    only: Annotated[str | None, typer.Option(metavar="ID", help="Check one equation of the part.")] = None,
    brief: Annotated[bool, typer.Option("--brief", help="Print one line for each equation.")] = False,
    library: Library = None,
    as_json: AsJson = False,
) -> None:
    """Show each equation as printed, its derivation and its checks."""
    if part is not None:
        parts = [backlit.load_part(part, library)]
    elif only:
        raise BacklitError("--only needs a PART")
    else:
        listed = [each for each in backlit.list_parts(library) if not each.is_grade]
        parts = [each for each in listed if (each.folder / "equations.py").exists()]
        warn(
            f"{each.name} has no spec/{each.folder.name}/equations.py" for each in listed if each not in parts
        )
    audits = [backlit.check_equations(each, only) for each in parts]
    if as_json:
        print_json(
            {
                "equations": [asdict(each) for audit in audits for each in audit.equations],
                "prose": [{"part": audit.part, **asdict(each)} for audit in audits for each in audit.prose],
                "findings": [asdict(each) for audit in audits for each in audit.findings],
            }
        )
    else:
        for audit in audits:
            _print_audit(audit, brief)
    raise typer.Exit(int(not all(audit.as_expected for audit in audits)))


def _print_audit(audit: "Audit", brief: bool) -> None:
    if brief:
        print_table(
            [each.id, each.verdict, each.basis, each.printed or each.used] for each in audit.equations
        )
        print_table(_check_row(each) for each in audit.checks if not (each.agrees or each.finding))
    else:
        for each in audit.equations:
            print(f"{audit.part} {each.id}: {each.text} ({each.source})")
            print_table([*_forms(each), *map(_check_row, each.checks)], indent="  ")
            print()
        if audit.prose:
            print(f"{audit.part}: other sums in the text")
            print_table(map(_check_row, audit.prose), indent="  ")
            print()
        for finding in audit.findings:
            print(f"{audit.part} finding {finding.id} ({finding.source})")
            print_table([["what", finding.text], ["backlit uses", finding.uses]], indent="  ")
            print()
    for finding in audit.findings:
        if not finding.reproduced:
            print(
                f"STALE {finding.id}: {finding.check} no longer gives "
                f"{finding.computed} against {finding.printed}"
            )
    kinds = Counter(check.kind for check in audit.checks)
    recorded, unexpected = (
        sum(not check.agrees and bool(check.finding) == known for check in audit.checks)
        for known in (True, False)
    )
    print(
        f"{audit.part}: equations {len(audit.equations)}, "
        f"derived {sum(bool(each.laws) for each in audit.equations)}, "
        f"checks {kinds.total()}, worked numbers {kinds['worked']}, "
        f"recorded disagreements {recorded}, unexpected {unexpected}"
    )


def _forms(each: "CheckedEquation") -> Iterator[list[str]]:
    if each.printed:
        yield ["printed", "", each.printed]
    if each.used != each.printed:
        yield ["backlit uses", "", each.used]
    yield from (["", "where", f"{name} = {formula}"] for name, formula in each.formulas.items())
    yield ["derivation" if each.laws else each.basis, "", each.why]
    yield from (["", "from", law] for law in each.laws)
    if each.derived:
        yield ["", "so", each.derived]


def _check_row(check: "Check") -> list[str]:
    if check.agrees:
        return [check.kind, "agrees", check.text]
    if check.finding:
        return [check.kind, "disagrees", f"{check.text} See finding {check.finding}."]
    return [check.kind, "UNEXPECTED", f"{check.text} No finding records {check.id} with these numbers."]


def solve(
    part: PartName,
    equation: Annotated[str, typer.Argument(metavar="EQUATION", help="An id from `backlit equations`.")],
    unknown: Annotated[str, typer.Option("--for", metavar="SYMBOL", help="The symbol to solve for.")],
    values: Annotated[list[str] | None, typer.Argument(metavar="NAME=VALUE...", help="The others.")] = None,
    printed: Annotated[
        bool, typer.Option("--printed", help="Solve the form as printed, even if wrong.")
    ] = False,
    corner: Annotated[str, typer.Option(metavar="min|typ|max", help="Where the parameters lie.")] = "typ",
    settings: Settings = None,
    board: Board = None,
    library: Library = None,
    as_json: AsJson = False,
) -> None:
    """Solve one equation for any of its symbols."""
    typed = [*(values or ()), *(settings or ())]
    given = pairs("the value", typed)
    if len(given) < len(typed):
        raise BacklitError("a symbol is given twice; keep one")
    try:
        found = backlit.solve(
            backlit.load_part(part, library),
            equation,
            unknown,
            given,
            printed=printed,
            corner=corner,
            board=board,
        )
    except NoSolution as error:
        print(f"error: {error}", file=sys.stderr)
        if as_json:
            print_json({"value": None, "unit": None, "error": str(error)})
        raise typer.Exit(1) from None
    warn(found.warnings)
    if as_json:
        print_json(asdict(found))
        return
    print(f"{found.symbol} = {format_value(found.value, found.unit, 5)}")
    assumed = [f"{name} = {format_value(value, found.units[name])}" for name, value in found.assumed.items()]
    rows = [["or", format_value(root, found.unit, 5)] for root in found.other_roots]
    rows += [["from", found.form], *(["where", f"{name} = {text}"] for name, text in found.formulas.items())]
    print_table([*rows, ["with", ", ".join(assumed)]] if assumed else rows, indent="  ")

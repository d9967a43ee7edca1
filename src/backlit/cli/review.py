"""`backlit review`."""

from __future__ import annotations

import shlex
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

import backlit
from backlit.cli.common import AsJson, Jobs, Library, PartNames, chosen_parts, print_json, print_table, warn
from backlit.cli.progress import progress_bar
from backlit.errors import match_name
from backlit.files import make_folder, write_text
from backlit.units import format_value

_MOST_LINES = 4
"""Of evidence, for a finding that is not asked for by name."""


def review(
    parts: PartNames = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Show just this finding, in full. Repeatable.")
    ] = None,
    editorial: Annotated[
        bool, typer.Option("--editorial", "--all", help="Show editorial slips too.")
    ] = False,
    brief: Annotated[bool, typer.Option("--brief", help="Print one line for each finding.")] = False,
    full: Annotated[
        bool, typer.Option("--full", help="Prove every property under every reading; takes minutes.")
    ] = False,
    scenarios: Annotated[
        Path | None,
        typer.Option("--scenarios", "-o", metavar="DIR", help="Save the experiments and the hazards' runs."),
    ] = None,
    jobs: Jobs = None,
    library: Library = None,
    as_json: AsJson = False,
) -> None:
    """Show where a datasheet contradicts itself, is silent or hides a hazard, with the evidence."""
    chosen = chosen_parts(parts, library)
    if scenarios:
        make_folder(scenarios)
    reviews = []
    files: dict[int, Path] = {}
    for part in chosen:
        with progress_bar(part.name, "done") as progress:
            reviews.append(backlit.review(part, full=full, jobs=jobs, progress=progress))
        files |= _save(reviews[-1], scenarios) if scenarios else {}
        if not (as_json or only):
            _print_review(reviews[-1], files, editorial, brief)
    findings = [finding for each in reviews for finding in each.findings]
    if only:
        wanted = {match_name(id, dict.fromkeys(each.id for each in findings), "finding") for id in only}
        findings = [each for each in findings if each.id in wanted]
    if as_json:
        summaries = [{k: v for k, v in asdict(each).items() if k != "findings"} for each in reviews]
        print_json({"findings": [_record(each, files) for each in findings], "parts": summaries})
    else:
        for finding in findings if only else ():
            _print_finding(finding, files, whole=True)
    for each in reviews:
        warn(f"{each.part}: the solver gave no answer on {what}" for what in each.undecided)
        for id, reason in ((finding.id, reason) for finding in each.findings for reason in finding.stale):
            print(f"error: {each.part}: {id} no longer reproduces: {reason}", file=sys.stderr)
    statuses = {each.exit_status for each in reviews}
    raise typer.Exit(1 if 1 in statuses else max(statuses))


def _save(result: backlit.Review, folder: Path) -> dict[int, Path]:
    """The file of each piece of evidence that has a scenario, by its identity."""
    files = {}
    for evidence in (each for finding in result.findings for each in finding.evidence):
        if evidence.scenario:
            name = "".join(
                c if c.isalnum() else "-" for c in f"{result.part}-{evidence.key.partition('/')[2]}"
            )
            files[id(evidence)] = folder / f"{name}.toml"
            write_text(files[id(evidence)], evidence.scenario)
    return files


def _record(finding: backlit.Finding, files: dict[int, Path]) -> dict[str, Any]:
    record = asdict(finding)
    for evidence, written in zip(finding.evidence, record["evidence"], strict=True):
        written["file"] = str(files[id(evidence)]) if id(evidence) in files else None
    return record


def _print_review(result: backlit.Review, files: dict[int, Path], editorial: bool, brief: bool) -> None:
    shown = [each for each in result.findings if editorial or each.severity != "editorial" or each.stale]
    if brief:
        print_table([each.severity, each.id, each.summary] for each in shown)
        print()
    for finding in () if brief else shown:
        _print_finding(finding, files, whole=False)
    counts = ", ".join(f"{n} {severity}" for severity, n in Counter(f.severity for f in shown).items())
    hidden = len(result.findings) - len(shown)
    print(f"{result.part}: {len(shown)} findings" + f" ({counts})" * bool(shown))
    if hidden:
        print(f"{hidden} more are editorial; --editorial shows them.")
    if result.compared:
        print(f"Properties that this run proved under each reading: {len(result.robust)}.")
    else:
        print("Of the properties, only the hazards were checked; --full proves the rest under each reading.")
    if result.refuted:
        print_table([["Refuted or vacuous, under the default readings:", ", ".join(result.refuted)]])
    if result.dependent:
        print(f"These are {'' if result.compared else 'recorded as '}false, or not stated, under a reading:")
        print_table(([id, ", ".join(readings)] for id, readings in result.dependent.items()), indent="  ")
    print(flush=True)


def _print_finding(finding: backlit.Finding, files: dict[int, Path], whole: bool) -> None:
    marks = [finding.severity, finding.kind, *["not yet recorded"] * (not finding.recorded)]
    print_table([[f"{finding.part} {finding.id} ({', '.join(marks)})"]])
    evidence = [row for each in finding.evidence for row in _evidence(each, files.get(id(each)), whole)]
    if not whole and len(finding.evidence) > _MOST_LINES + 1 and finding.kind == "model":
        evidence[_MOST_LINES:] = [["", f"and {len(evidence) - _MOST_LINES} more: see --only {finding.id}"]]
    readings = [
        [
            "reading",
            f"{each.choice}{' (default)' * each.default}: {each.text}"
            + f" Breaks {', '.join(each.breaks)}." * bool(each.breaks)
            + f" Undecided under it: {', '.join(each.undecided)}." * bool(each.undecided),
        ]
        for each in finding.readings
    ]
    rows = [["what", finding.summary], ["where", finding.source], *evidence, *readings]
    rows += [["doubt", finding.doubt], ["backlit takes", finding.takes], ["what to do", finding.advice]]
    print_table([*(row for row in rows if row[1]), *(["STALE", each] for each in finding.stale)], indent="  ")
    print()


def _evidence(evidence: backlit.Evidence, file: Path | None, whole: bool) -> Iterator[list[str]]:
    yield [evidence.kind, evidence.text]
    if evidence.kind != "equation" and (whole or evidence.kind == "model"):
        yield from (["", f"with {name} = {value}"] for name, value in evidence.values.items())
    moments = evidence.timeline if whole else evidence.timeline[-2:] * (evidence.kind == "hazard")
    # An experiment's mode is the one that the step leads to.
    form = (
        "{}: {changes}, which leads to {mode}" if evidence.kind == "experiment" else "{}, {mode}: {changes}"
    )
    yield from (["", form.format(format_value(m.time, "s", 7), **asdict(m))] for m in moments)
    if file:
        yield ["", f"saved as {shlex.quote(str(file))}"]

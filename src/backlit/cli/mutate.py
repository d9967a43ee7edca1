"""`backlit mutate`."""

from __future__ import annotations

import sys
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import backlit
from backlit.cli.common import AsJson, Jobs, Library, PartNames, chosen_parts, print_json, print_table, warn
from backlit.cli.progress import progress_bar
from backlit.files import make_folder, write_text
from backlit.mutation.results import CAUGHT, EQUIVALENT, SURVIVES, UNSEEN, UNTRIED, Earning, is_stray


def mutate(
    parts: PartNames = None,
    sample: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Try so many of each part's mutants, not all.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Chooses the sample, and the runs to try.")] = 1,
    only: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Just this mutant; * is any text. Repeatable.")
    ] = None,
    requirement: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Just those behind this requirement. Repeatable.")
    ] = None,
    proofs_only: Annotated[bool, typer.Option("--proofs-only", help="Leave the vectors out.")] = False,
    survivors: Annotated[bool, typer.Option("--survivors", help="Just those that were left open.")] = False,
    afresh: Annotated[bool, typer.Option("--afresh", help="Use nothing that an earlier run saved.")] = False,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="For each question to the solver; 0 asks none.")
    ] = 2,
    runs: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write here the scenario that shows each survivor.")
    ] = None,
    jobs: Jobs = None,
    library: Library = None,
    as_json: AsJson = False,
) -> None:
    """Plant faults in the model, and count those that the proofs and the vectors catch."""
    results = []
    if runs:
        make_folder(runs)
    for part in chosen_parts(parts, library):
        with progress_bar(part.name, "tried") as progress:
            result = backlit.mutate(
                part,
                sample=sample,
                seed=seed,
                only=only or (),
                requirements=requirement or (),
                proofs_only=proofs_only,
                survivors=survivors,
                afresh=afresh,
                timeout=timeout,
                jobs=jobs,
                progress=progress,
            )
        results.append(result)
        warn(result.warnings)
        for each in result.outcomes:
            if runs and each.scenario:
                write_text(runs / f"{part.name}.{each.id.replace('/', '.')}.toml", each.scenario)
        if not as_json:
            _report(result)
    if as_json:
        print_json(
            {
                "mutants": [asdict(each) for result in results for each in result.outcomes],
                "survivors": [asdict(each) for result in results for each in result.survivors],
                "requirements": [asdict(each) for result in results for each in result.requirements],
                "parts": [_figures(result) for result in results],
            }
        )
    raise typer.Exit(3 if any(result.with_verdict(UNTRIED) for result in results) else 0)


def _figures(result: backlit.Mutation) -> dict[str, str | int | None]:
    return {
        "part": result.part,
        "possible": result.possible,
        "tried": len(result.outcomes),
        "equivalent": len(result.outcomes) - len(result.real),
        "caught_by_vectors": None if result.proofs_only else sum(bool(each.vector) for each in result.real),
        "caught_by_proofs": sum(bool(each.property) for each in result.real),
        "stray": sum(map(is_stray, result.outcomes)),
        "surviving": len(result.with_verdict(SURVIVES)),
        "no_difference_seen": len(result.with_verdict(UNSEEN)),
    }


def _report(result: backlit.Mutation) -> None:
    def missed(each: backlit.Outcome) -> list[str]:
        by = ["the vectors"] * (not (each.vector or result.proofs_only)) + ["the proofs"] * (
            not each.property
        )
        text = f"{each.text}: missed by {' and '.join(by)}; at the pins: {each.at_the_pins}."
        return [each.id, text + shown(each) * (each.verdict == SURVIVES)]

    def stray(each: backlit.Outcome) -> list[str]:
        return [each.id, f"{each.text}: breaks {each.property}.{shown(each)}"]

    def shown(each: backlit.Outcome) -> str:
        behind = f" It is behind {', '.join(each.requirements) or 'no requirement'}."
        return behind + f" {each.difference}." * bool(each.difference)

    def rows(*verdicts: str) -> list[list[str]]:
        return [missed(each) for each in result.survivors if each.verdict in verdicts]

    whole = len(result.outcomes) == result.possible
    earned = [each for each in result.requirements if whole or each.verdict in ("not earned", "no mutant")]
    for heading, table in (
        ("Proved equivalent", rows(EQUIVALENT)),
        ("Caught by the proofs alone", rows(CAUGHT)),
        ("Neither caught nor proved equivalent", rows(UNSEEN, UNTRIED)),
        (
            "Caught only by properties of other requirements",
            [stray(e) for e in result.outcomes if is_stray(e)],
        ),
        ("Change a pin, and survive the proofs", rows(SURVIVES)),
        ("By requirement", [[each.id, each.verdict, _tally(each)] for each in earned]),
    ):
        if table:
            print(f"{heading}:")
            print_table(table, indent="  ")
    _summary(result, whole)
    sys.stdout.flush()


def _tally(each: Earning) -> str:
    if not each.possible:
        return "no rule has this requirement, and its `uses` names nothing in the model"
    counts = (
        (each.shared, "break only those of a requirement that shares them"),
        (len(each.stray), "break only others"),
        (len(each.surviving), "survive"),
    )
    parts = [f"{each.covered} of {each.tried} faults break its own properties"]
    parts += (f"{count} {text}" for count, text in counts if count)
    return "; ".join(parts + [f"it is only {each.status}"] * (each.status != "proved"))


def _summary(result: backlit.Mutation, whole: bool) -> None:
    figures, real = _figures(result), len(result.real)
    print(f"{result.part}: {figures['tried']} of {result.possible} tried, {figures['equivalent']} equivalent")
    for name in ("vectors", "proofs") if real else ():
        if isinstance(caught := figures[f"caught_by_{name}"], int):
            print(f"  the {name} catch {caught} of the other {real} ({100 * caught / real:.1f} %)")
    print(
        f"  {figures['surviving']} change a pin and survive the proofs; {figures['stray']} break only "
        f"properties of other requirements; {figures['no_difference_seen']} show no difference"
    )
    if whole:
        verdicts = Counter(each.verdict for each in result.requirements if each.status == "proved")
        print(
            f"  proved requirements: {', '.join(f'{n} {verdict}' for verdict, n in verdicts.most_common())}"
        )

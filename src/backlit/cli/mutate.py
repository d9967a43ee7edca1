"""`backlit mutate`."""

from __future__ import annotations

import sys
from dataclasses import asdict
from typing import Annotated

import typer

import backlit
from backlit.cli.common import AsJson, Jobs, Library, PartNames, chosen_parts, print_json, print_table
from backlit.cli.progress import progress_bar


def mutate(
    parts: PartNames = None,
    sample: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Try so many of each part's mutants, not all.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Chooses the sample.")] = 1,
    only: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Just this mutant; * is any text. Repeatable.")
    ] = None,
    jobs: Jobs = None,
    library: Library = None,
    as_json: AsJson = False,
) -> None:
    """Plant faults in the model, and count those that the proofs and the vectors catch."""
    results = []
    for part in chosen_parts(parts, library):
        with progress_bar(part.name, "tried") as progress:
            results.append(
                backlit.mutate(part, sample=sample, seed=seed, only=only or (), jobs=jobs, progress=progress)
            )
        if not as_json:
            _report(results[-1])
    if as_json:
        print_json(
            {
                "mutants": [asdict(each) for result in results for each in result.outcomes],
                "survivors": [asdict(each) for result in results for each in result.survivors],
                "parts": [_figures(result) for result in results],
            }
        )
    untried = any(each.at_the_pins == "untried" for result in results for each in result.outcomes)
    raise typer.Exit(3 if untried else 0)


def _figures(result: backlit.Mutation) -> dict[str, str | int]:
    return {
        "part": result.part,
        "possible": result.possible,
        "tried": len(result.outcomes),
        "equivalent": len(result.outcomes) - len(result.real),
        "caught_by_vectors": sum(bool(each.vector) for each in result.real),
        "caught_by_proofs": sum(bool(each.property) for each in result.real),
    }


def _report(result: backlit.Mutation) -> None:
    def missed_by(each: backlit.Outcome) -> str:
        return " and ".join(["the vectors"] * (not each.vector) + ["the proofs"] * (not each.property))

    print_table(
        [each.id, f"{each.text}: missed by {missed_by(each)}; at the pins: {each.at_the_pins}."]
        for each in result.survivors
    )
    figures, real = _figures(result), len(result.real)
    print(f"{result.part}: {figures['tried']} of {result.possible} tried, {figures['equivalent']} equivalent")
    for name in ("vectors", "proofs") if real else ():
        caught = int(figures[f"caught_by_{name}"])
        print(f"  the {name} catch {caught} of the other {real} ({100 * caught / real:.1f} %)")
    sys.stdout.flush()

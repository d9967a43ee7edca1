"""`backlit prove`."""

from __future__ import annotations

import hashlib
import shlex
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import backlit
from backlit.cli.common import (
    AsJson,
    Board,
    Jobs,
    Library,
    PartNames,
    Readings,
    Settings,
    chosen_parts,
    pairs,
    print_json,
    print_table,
    warn,
)
from backlit.cli.progress import progress_bar
from backlit.cli.statements import print_audit
from backlit.errors import BacklitError
from backlit.files import make_folder, write_text
from backlit.units import format_value

_COUNTEREXAMPLES = Path("counterexamples")


def prove(
    parts: PartNames = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Prove just this property. Repeatable.")
    ] = None,
    claim: Annotated[
        list[str] | None, typer.Option(metavar="EXPR", help="Prove your own claim instead. Repeatable.")
    ] = None,
    certificates: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write each proof as SMT-LIB.")
    ] = None,
    witnesses: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a scenario that reaches each premise.")
    ] = None,
    counterexamples: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where refuting scenarios go; ./counterexamples by default."),
    ] = None,
    jobs: Jobs = None,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="For each attempt of the solver.")] = 60,
    no_cache: Annotated[
        bool, typer.Option("--no-cache", help="Search from scratch, and keep nothing.")
    ] = False,
    needs: Annotated[
        bool | None,
        typer.Option(
            "--needs/--no-needs", help="Say what each proof rests on; implied by --claim and --only."
        ),
    ] = None,
    examples: Annotated[
        bool, typer.Option("--examples", help="Also prove the datasheet's own boards, with their networks.")
    ] = False,
    store: Annotated[
        bool, typer.Option("--store", help="Keep what was found in the library's proofs/ folder.")
    ] = False,
    settings: Settings = None,
    board: Board = None,
    reading: Readings = None,
    library: Library = None,
    as_json: AsJson = False,
) -> None:
    """Prove the datasheet's properties for every chip and board within the limits."""
    from backlit.proof import store as stored
    from backlit.proof.prove import Proving, example_boards, requests
    from backlit.workers import default_jobs, run_tasks

    candidates = chosen_parts(parts, library)
    values, readings = pairs("--set", settings), pairs("--reading", reading)
    if (store or examples) and (claim or values or board or (store and (only or readings))):
        barred = "--only, --reading, " * store + "--claim, --set or --board"
        option = "--store" if store else "--examples"
        raise BacklitError(f"{option} is for the part as it is; leave out {barred}")
    chosen = requests(candidates, only or (), claim or (), values, board, readings, all_of_them=bool(parts))
    for folder in filter(None, (certificates, witnesses, counterexamples)):
        make_folder(folder)
    everything = backlit.Proofs([], [], [])
    if not only and (others := [part.name for part in candidates if part not in chosen]):
        everything.warnings.append(f"the options do not suit {', '.join(others)}, which are left out")
    warn(everything.warnings)
    extra = ["--library", str(library)] if library else []
    files: dict[str, dict[str, list[Path]]] = {}
    provings = []
    for part, own in chosen.items():
        plain = Proving(part, own, claim or (), values, board, readings, timeout, not no_cache, needs)
        boards = example_boards(part) if examples or store else {}
        provings += [plain, *(replace(plain, settings=each, example=n) for n, each in boards.items() if each)]
    with closing(run_tasks((each.stages() for each in provings), jobs or default_jobs())) as ticks:
        for proving in provings:
            with progress_bar(proving.part.name) as progress:
                proofs = proving.finish(ticks, progress)
            everything.results.extend(proofs.results)
            everything.checks.extend(proofs.checks)
            everything.warnings.extend(proofs.warnings)
            warn(proofs.warnings)
            # Each part is saved and shown as it ends, so an interrupted run keeps what it has proved.
            for each in (*proofs.results, *proofs.checks):
                files[_stem(each)] = _save(each, certificates, witnesses, counterexamples)
            if not as_json:
                named = [each.id for each in proofs.results] if only else []
                audit = partial(print_audit, proving.part, named, values, board, readings)
                _report(proving.part.name, proofs, files, extra, bool(only or claim), audit)
                sys.stdout.flush()
            own_runs = [each for each in provings if each.part is proving.part]
            if store and proving is own_runs[-1]:
                path = stored.write(proving.part, [each.to_store() for each in own_runs])
                print(f"wrote {path}", file=sys.stderr)

    if as_json:
        groups = {"results": everything.results, "checks": everything.checks}
        records = {key: [_record(r, files[_stem(r)]) for r in group] for key, group in groups.items()}
        print_json({**records, "warnings": everything.warnings})
    raise typer.Exit(everything.exit_status)


def _stem(result: backlit.Result) -> str:
    return "-".join(filter(None, [result.part, result.board, result.id]))


def _save(
    result: backlit.Result, certificates: Path | None, witnesses: Path | None, counterexamples: Path | None
) -> dict[str, list[Path]]:
    stem = _stem(result)
    files: dict[str, list[Path]] = {}
    if certificates and result.certificate:
        files["certificate"] = _write(certificates, stem, ".smt2", [result.certificate])
    if witnesses and result.witness:
        files["witness"] = _write(witnesses, f"{stem}-witness", ".toml", result.witness.scenarios)
    if result.counterexample:
        if result.id.startswith("claim-"):
            # Named by content, so that the next claim does not overwrite it.
            stem = f"{result.part}-claim-{hashlib.sha256(ascii(result.text).encode()).hexdigest()[:8]}"
        try:
            files["counterexample"] = _write(
                counterexamples or _COUNTEREXAMPLES, stem, ".toml", result.counterexample.scenarios
            )
        except BacklitError as error:
            if counterexamples:
                raise
            warn([f"{error}, with --counterexamples"])
    return files


def _write(folder: Path, stem: str, suffix: str, texts: Sequence[str]) -> list[Path]:
    make_folder(folder)
    paths = [folder / f"{stem}{'-other' * index}{suffix}" for index in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        write_text(path, text)
    return paths


def _record(result: backlit.Result, files: dict[str, list[Path]]) -> dict[str, Any]:
    record = asdict(result)
    record["certificate"] = str(files["certificate"][0]) if "certificate" in files else None
    for key in ("witness", "counterexample"):
        if record[key]:
            record[key]["scenarios"] = [str(path) for path in files.get(key, [])]
    return record


def _report(
    part: str,
    proofs: backlit.Proofs,
    files: dict[str, dict[str, list[Path]]],
    extra: list[str],
    selective: bool,
    audit: Callable[[], None],
) -> None:
    results = proofs.results
    if board := next((each.board for each in results), ""):
        if not proofs.exit_status:
            print(f"{part}, with the networks of its {board} board: {len(results)} proved")
            return
        print(f"\n{part}, with the networks of its {board} board:")
    checks = [each for each in proofs.checks if not (selective and results and each.as_expected)]
    print_table(
        [_verdict(each), each.id, each.text + f" ({each.note})" * bool(each.note)]
        for each in (*results, *checks)
    )
    audit()
    for each in (*results, *checks):
        if (example := each.counterexample) and (selective or not each.as_expected):
            print(f"\n{each.id} is broken by this run:")
            print_table(
                ([format_value(m.time, "s", 9), m.mode, m.changes] for m in example.timeline), indent="  "
            )
            print_table((["with", name, value] for name, value in example.values.items()), indent="  ")
            for path in files[_stem(each)].get("counterexample", []):
                print(f"  replay: {shlex.join(['backlit', 'simulate', part, str(path), *extra])}")
    for each in results:
        if each.needs:
            _print_needs(each.id, each.needs)
    assumed = list(
        dict.fromkeys(name for each in results if each.verdict == "proved" for name in each.assumptions)
    )
    counts = ", ".join(
        f"{count} {verdict}" for verdict, count in Counter(map(_verdict, results or checks)).items()
    )
    print(f"\n{part}: {counts}".replace("hazard", "refuted as expected (hazards)"))
    if any(each.needs for each in results):
        print(f"`backlit show {part}` explains each name, and the standing assumptions of every proof.")
    elif assumed:
        print(f"The proofs rest on up to {len(assumed)} marked assumptions: --needs says which.")


def _print_needs(name: str, needs: backlit.Needs) -> None:
    rows = {
        "the limits of": needs.parameters,
        "the rules": needs.rules,
        "the assumptions": needs.assumptions,
        "the readings": needs.readings,
        "a board without": needs.absent,
    }
    print(f"\n{name} needs{':' if any(rows.values()) else ' no limit and no rule.'}")
    print_table(([title, ", ".join(names)] for title, names in rows.items() if names), indent="  ")


def _verdict(result: backlit.Result) -> str:
    if result.expected == "refuted":
        if not result.as_expected:
            return f"{result.verdict} (expected refuted)"
        return "refuted by the reading" if result.note else "hazard"
    return result.verdict

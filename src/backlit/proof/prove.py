"""Proves a part's properties, or a user's claims about it."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from backlit.errors import BacklitError, ModelError, located, match_name
from backlit.language.expr import FALSE, TRUE
from backlit.language.parser import parse
from backlit.language.properties import Invariant, Property
from backlit.parts import Part, as_part
from backlit.proof import soundness
from backlit.proof.decide import decide
from backlit.proof.recall import recall
from backlit.proof.results import Proofs
from backlit.proof.session import Session
from backlit.simulation.scenario_file import board_and_settings
from backlit.system.system import System
from backlit.workers import default_jobs, run_plans


def prove(
    part: str | Part,
    *,
    only: Sequence[str] = (),
    claims: Sequence[str] = (),
    settings: Mapping[str, str | float] | None = None,
    board: str | Path | None = None,
    readings: Mapping[str, str] | None = None,
    jobs: int | None = None,
    timeout: float = 60,
    cache: bool = True,
    progress: Callable[[int, int, Sequence[str]], None] | None = None,
) -> Proofs:
    """Decide every property of `part`, or just those named in `only` and the `claims`.

    Whatever `settings` and `board` do not fix ranges over its limits. `timeout` is the seconds that
    each attempt of the solver may take. `progress` is told, often, how many results are in, how many there
    will be, and what is being worked on. With `cache`, what earlier runs found is tried first, and
    checked again.
    """
    if (jobs is not None and jobs < 1) or not 0 < timeout < 1e6:
        raise BacklitError("jobs must be 1 or more, and the timeout a number of seconds above 0")
    part = as_part(part)
    system, names, chosen, warnings = _prepare(part, only, claims, settings, board, readings)
    session = Session(part, system, chosen, timeout, cache)
    checks = [name for name in soundness.TEXTS if name in names and name != soundness.SETTLES]
    found = session.results

    def report(labels: Sequence[str]) -> None:
        if progress:
            done = sum(each.id in found or each.id in session.unconfirmed for each in chosen)
            progress(done, len(chosen), labels)

    work = partial(run_plans, jobs=jobs or default_jobs(), tick=report)
    recall(session, chosen, [name for name in soundness.TEXTS if name in names], work)
    checks = [name for name in checks if name not in found]
    undecided = [each for each in chosen if each.id not in found]
    if checks or undecided or (soundness.SETTLES in names and not session.settles):
        work(session.groundwork())
        session.conclude_groundwork()
        if session.settles and undecided:
            work(session.guess_lemmas())
            work([session.prove_lemmas()])
        work(
            [*map(session.check, checks if session.settles else ()), *(decide(session, c) for c in undecided)]
        )
    warnings += [f"the lemma {name} was not proved, so it was not used" for name in session.unproved_lemmas]
    return Proofs(
        [found[each.id] for each in chosen],
        [found[name] for name in soundness.TEXTS if name in found],
        warnings,
    )


def requests(
    parts: Sequence[Part],
    only: Sequence[str],
    claims: Sequence[str],
    settings: Mapping[str, str | float] | None,
    board: str | Path | None,
    readings: Mapping[str, str] | None,
    *,
    all_of_them: bool,
) -> dict[Part, Sequence[str]]:
    """The parts that a request makes sense for, each with its share of `only`. Checked before any proving."""
    if all_of_them:
        for part in parts:
            _prepare(part, only, claims, settings, board, readings)
        return dict.fromkeys(parts, only)
    known = [name for part in parts for name in (*part.properties, *soundness.TEXTS)]
    wanted = [match_name(name, dict.fromkeys(known), "property") for name in only]
    found: dict[Part, Sequence[str]] = {}
    refusals = []
    for part in parts:
        own = [name for name in wanted if name in part.properties or name in soundness.TEXTS]
        try:
            if own or not only:
                _prepare(part, own, claims, settings, board, readings)
                found[part] = own
        except ModelError:
            raise
        except BacklitError as error:
            refusals.append(f"{part.name}: {error}")
    if not found:
        raise BacklitError(f"this suits no part; name one. For {refusals[0]}")
    return found


def _prepare(
    part: Part,
    only: Sequence[str],
    claims: Sequence[str],
    settings: Mapping[str, str | float] | None,
    board: str | Path | None,
    readings: Mapping[str, str] | None,
) -> tuple[System, list[str], list[Property], list[str]]:
    """The system, the names that are asked for, the properties to decide, and warnings."""
    system = part.system(board_and_settings(part.datasheet, board, settings), readings)
    system.space.corner()
    known = [*part.properties, *soundness.TEXTS]
    names = (
        [match_name(name, known, f"property of {part.name}") for name in only] if only or claims else known
    )
    warnings = system.warnings
    by_default = part.system()
    chosen: list[Property] = []
    for each in (part.properties[name] for name in dict.fromkeys(names) if name in part.properties):
        if _applies(each, system):
            chosen.append(each)
        elif only:
            raise BacklitError(f"{each.id} is stated only for {each.applies}")
        elif _applies(each, by_default):
            warnings.append(f"{each.id} is left out: it is stated only for {each.applies}")
    chosen += [_claim(system, text, index) for index, text in enumerate(claims, 1)]
    return system, names, chosen, warnings


def applicable(part: Part, system: System) -> list[Property]:
    """The properties that are stated for this variant, board and readings."""
    return [each for each in part.properties.values() if _applies(each, system)]


def _applies(claim: Property, system: System) -> bool:
    with located(claim.place):
        applies = system.bind(claim.applies)
        if applies not in (TRUE, FALSE):
            raise BacklitError("`applies` takes only fitted(), reading(), lowest() and highest()")
    return applies is TRUE


def _claim(system: System, text: str, index: int) -> Invariant:
    place = f"claim {text!r}" if len(text) < 200 else f"claim {index}"
    with located(place):
        term = parse(text, system.sheet.symbols())
        if not term.expr.is_bool:
            raise BacklitError("this is a number, not a condition; compare it with something")
    return Invariant(id=f"claim-{index}", text=text, formula=term.expr, trigger=term.premise, place=place)

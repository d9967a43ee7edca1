"""Proves a part's properties, or a user's claims about it."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from backlit.datasheet.space import Values
from backlit.errors import BacklitError, ModelError, located, match_name
from backlit.language.expr import FALSE, TRUE
from backlit.language.parser import NoEffect, Term, parse_claim
from backlit.language.properties import Independence, Invariant, Property
from backlit.parts import Part, as_part
from backlit.proof import soundness, store
from backlit.proof.decide import decide
from backlit.proof.needs import needs_of
from backlit.proof.premises import premise_of
from backlit.proof.recall import recall
from backlit.proof.results import Needs, Proofs
from backlit.proof.session import LEMMA, Session
from backlit.simulation.scenario_file import board_and_settings
from backlit.statements.book import Statements
from backlit.system.system import System
from backlit.workers import Plan, default_jobs, run_tasks

Progress = Callable[[int, int, Sequence[str]], None]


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
    needs: bool | None = None,
    progress: Progress | None = None,
) -> Proofs:
    """Decide every property of `part`, or just those named in `only` and the `claims`.

    Whatever `settings` and `board` do not fix ranges over its limits. `timeout` is the seconds that
    each attempt of the solver may take. `progress` is told, often, how many results are in, how many there
    will be, and what is being worked on. With `cache`, the stored proofs and what earlier runs found are
    tried first, and checked again. With `needs`, which `only` and `claims` imply, each proof says what it
    rests on.
    """
    if jobs is not None and jobs < 1:
        raise BacklitError("jobs must be 1 or more")
    proving = Proving(as_part(part), only, claims, settings, board, readings, timeout, cache, needs)
    with closing(run_tasks([proving.stages()], jobs or default_jobs())) as ticks:
        return proving.finish(ticks, progress)


@dataclass
class Proving:
    """A call of `prove`, as a task that can share the processes with others."""

    part: Part
    only: Sequence[str]
    claims: Sequence[str]
    settings: Mapping[str, object] | None
    board: str | Path | None
    readings: Mapping[str, str] | None
    timeout: float
    cache: bool
    needs: bool | None = None
    example: str = ""
    """The name of the datasheet's board, if `settings` are its optional components."""

    def __post_init__(self) -> None:
        if not 0 < self.timeout < 1e6:
            raise BacklitError("the timeout must be a number of seconds above 0")
        self._ids: set[str] = set()
        self._found: Sequence[Container[str]] = ()
        self._proofs: Proofs | None = None

    def stages(self) -> Iterator[list[Plan[None]]]:
        system, names, chosen, warnings = _prepare(
            self.part, self.only, self.claims, self.settings, self.board, self.readings
        )
        if self.example:
            names = [name for name in names if name not in (soundness.ALL_FIRE, soundness.NO_RIVALS)]
            chosen, warnings = [each for each in chosen if not each.hazard], []
        self._session = session = Session(self.part, system, chosen, self.timeout, self.cache)
        found = session.results
        self._ids, self._found = {each.id for each in chosen}, (found, session.unconfirmed)
        asked = [
            name for name in soundness.TEXTS if name in names or (chosen and name == soundness.TIME_PASSES)
        ]
        yield from recall(session, chosen, asked)
        checks = [name for name in asked if name not in found and name != soundness.SETTLES]
        undecided = [each for each in chosen if each.id not in found]
        if checks or undecided or (soundness.SETTLES in names and not session.settles):
            yield session.groundwork()
            session.conclude_groundwork()
            if session.settles and not all(session.is_seen_false(each.id) for each in undecided):
                yield session.guess_lemmas()
                yield [session.prove_lemmas()]
            decisions = [decide(session, each) for each in undecided]
            yield [*map(session.check, checks if session.settles else ()), *decisions]
        if bool(self.only or self.claims) if self.needs is None else self.needs:
            yield [
                _add_needs(session, each, warnings) for each in chosen if found[each.id].verdict == "proved"
            ]
        found |= {name: replace(each, board=self.example) for name, each in found.items()}
        warnings += [
            f"the lemma {name} was not proved, so it was not used" for name in session.unproved_lemmas
        ]
        self._proofs = Proofs(
            [found[each.id] for each in chosen],
            [found[name] for name in soundness.TEXTS if name in found],
            warnings,
        )

    def to_store(self) -> store.Section:
        """The evidence of a run that has finished. A lemma that it did not need keeps what it had."""
        session = self._session
        lemmas = (LEMMA + name for name in session.system.model.lemmas)
        old = {name: entry for name in lemmas for entry in session.entries(name)[:1]}
        return store.section_of(session.system, old | session.kept)

    def finish(self, ticks: Iterator[list[str]], progress: Progress | None) -> Proofs:
        """`ticks` are those of a `run_tasks` that has been given the stages."""
        labels: list[str] = []
        while True:
            if progress and self._found:
                done = sum(any(id in each for each in self._found) for id in self._ids)
                progress(done, len(self._ids), labels)
            if self._proofs:
                return self._proofs
            labels = next(ticks)


def _add_needs(session: Session, claim: Property, warnings: list[str]) -> Plan[None]:
    def find() -> Needs:
        return needs_of(session, claim, session.decoder.evidence(session.kept[claim.id]))

    if needs := (yield session.simulating(claim.id, find)):
        session.results[claim.id] = replace(
            session.results[claim.id], needs=needs, assumptions=needs.assumptions
        )
    else:
        warnings.append(f"what {claim.id} needs was not found: {session.troubles[claim.id][-1]}")


def example_boards(part: Part) -> dict[str, Values]:
    """For each of the datasheet's own boards, the values that a proof over all boards leaves out.

    Those are its optional components, and any value outside the recommended range.
    """
    ranges, found = part.system().space.ranges, {}
    for path in sorted(part.folder.glob("boards/*.toml")):
        values = board_and_settings(part.datasheet, path, None).items()
        found[path.stem] = {
            n: v for n, v in values if n not in ranges or not ranges[n][0] <= v <= ranges[n][1]
        }
    return found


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
    if not (only or claims or settings or board or readings):
        return dict.fromkeys(parts, only)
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
    settings: Mapping[str, object] | None,
    board: str | Path | None,
    readings: Mapping[str, str] | None,
) -> tuple[System, list[str], list[Property], list[str]]:
    """The system, the names that are asked for, the properties to decide, and warnings."""
    system = part.system(board_and_settings(part.datasheet, board, settings), readings)
    system.space.require_consistent()
    system.space.corner()
    known = [*part.properties, *soundness.TEXTS]
    names = (
        [match_name(name, known, f"property of {part.name}") for name in only] if only or claims else known
    )
    warnings = system.warnings
    by_default = lru_cache(part.system)
    chosen: list[Property] = []
    for each in (part.properties[name] for name in dict.fromkeys(names) if name in part.properties):
        if _applies(each, system):
            chosen.append(each)
        elif only:
            raise BacklitError(f"{each.id} is stated only for {each.applies}")
        elif _applies(each, by_default()):
            warnings.append(f"{each.id} is left out: it is stated only for {each.applies}")
    symbols = Statements(part, system).symbols if claims else {}
    chosen += [_claim(symbols, text, index) for index, text in enumerate(claims, 1)]
    taken = {*soundness.TEXTS, *(f"claim-{index + 1}" for index in range(len(claims) * bool(only)))}
    for each in (part.properties[name] for name in taken & part.properties.keys()):
        raise ModelError(
            f"{each.place}: backlit reports a result of its own as {each.id}; rename this property"
        )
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


def _claim(symbols: Mapping[str, Term], text: str, index: int) -> Property:
    place = f"claim {text!r}" if len(text) < 200 else f"claim {index}"
    with located(place):
        term = parse_claim(text, symbols)
        if isinstance(term, NoEffect):
            return Independence(
                id=f"claim-{index}", text=text, trigger=term.during, place=place, **vars(term)
            )
        if not term.expr.is_bool:
            raise BacklitError("this is a number, not a condition; compare it with something")
    return Invariant(
        id=f"claim-{index}",
        text=text,
        formula=term.expr,
        trigger=premise_of(term.expr) if term.premise is TRUE else term.premise,
        place=place,
    )

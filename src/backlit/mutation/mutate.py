"""Measures how many planted faults the proofs and the vectors catch."""

import fnmatch
import random
from collections.abc import Callable, Sequence
from contextlib import closing

from backlit.errors import BacklitError, match_name, suggestion
from backlit.mutation.campaign import Campaign
from backlit.mutation.earning import earnings
from backlit.mutation.mutants import Mutant, mutants
from backlit.mutation.results import Mutation, Outcome, is_open
from backlit.parts import Part, as_part
from backlit.workers import default_jobs, run_tasks

__all__ = ["Mutation", "Outcome", "mutate"]


def mutate(
    part: str | Part,
    *,
    sample: int | None = None,
    seed: int = 1,
    only: Sequence[str] = (),
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
    requirements: Sequence[str] = (),
    proofs_only: bool = False,
    survivors: bool = False,
    afresh: bool = False,
    timeout: float = 2,
) -> Mutation:
    """Try every mutant, a seeded `sample` of them, or those in `only`, where `*` is any text.

    `requirements` takes only the mutants behind those.
    Outcomes are saved as they come, and used again unless `afresh`. `survivors` takes only the mutants that
    the last run left open. `timeout` is the processor's seconds for each question to the solver; with 0,
    none is asked.
    """
    if not 0 <= timeout < 1e6:
        raise BacklitError("the timeout must be a number of seconds, or 0 to leave the solver out")
    if jobs is not None and jobs < 1:
        raise BacklitError("jobs must be 1 or more")
    part = as_part(part)
    possible = mutants(part)
    chosen = _chosen(part, possible, only, requirements)
    campaign = Campaign(part, seed, timeout, not proofs_only, jobs)
    if survivors:
        saved = {each.id: entry.outcome for each in chosen if (entry := campaign.ledger.read(each))}
        if not saved:
            raise BacklitError(f"no outcome is saved for these mutants of {part.name}; try them all first")
        chosen = [each for each in chosen if each.id in saved and is_open(saved[each.id])]
    if sample is not None and sample < len(chosen):
        drawn = set(random.Random(seed).sample([each.id for each in chosen], sample))
        chosen = [each for each in chosen if each.id in drawn]
    with closing(run_tasks([campaign.stages(chosen, afresh)], jobs or default_jobs())) as ticks:
        for _ in ticks:
            if progress:
                progress(len(campaign.outcomes), len(chosen))
    outcomes = [campaign.outcomes[each.id] for each in chosen]
    warnings = [
        f"{part.name} itself breaks {name}{' with some optional components' * bool(board)}, "
        "so it catches nothing there"
        for board, corpus in enumerate(campaign.corpora)
        for name in sorted({name for name, _ in corpus.false})
    ]
    earned = list(earnings(part.datasheet, possible, outcomes))
    return Mutation(part.name, len(possible), outcomes, earned, proofs_only, warnings)


def _chosen(part: Part, possible: list[Mutant], only: Sequence[str], behind: Sequence[str]) -> list[Mutant]:
    ids = [each.id for each in possible]
    for pattern in only:
        if not fnmatch.filter(ids, pattern):
            raise BacklitError(f"no mutant of {part.name} is called {pattern!r}; {suggestion(pattern, ids)}")
    wanted = {match_name(name, part.datasheet.requirements, f"requirement of {part.name}") for name in behind}
    named = [each for each in possible if not only or any(fnmatch.fnmatch(each.id, p) for p in only)]
    return [each for each in named if not wanted or wanted.intersection(each.requirements)]

"""Measures how many planted faults the proofs and the vectors catch."""

import fnmatch
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from backlit.conformance.generate import Generator, Made
from backlit.errors import BacklitError, suggestion
from backlit.kernel.relation import Schedule
from backlit.language.expr import Expr
from backlit.mutation.mutants import Mutant, mutants
from backlit.mutation.trial import Trial
from backlit.parts import Part, as_part
from backlit.proof.equivalence import same_at_the_pins, same_in_every_round, state_invariants
from backlit.proof.settling import find_schedule
from backlit.proof.survey import scenario_trace
from backlit.system.system import System
from backlit.workers import Job, run_all

_TRIAL_SECONDS = 400
_SOLVER_SECONDS = 45


@dataclass(frozen=True)
class Outcome:
    part: str
    id: str
    kind: str
    text: str
    vector: str | None = None
    """One that fails it."""
    property: str | None = None
    """One that a run of it breaks, or the check that it does not settle."""
    at_the_pins: str = "untried"
    """`differs`; `equivalent`, which is proved; `no difference seen`; or `untried`, if time ran out."""


@dataclass(frozen=True)
class Mutation:
    part: str
    possible: int
    """How many mutants there are, tried or not."""
    outcomes: list[Outcome]

    @property
    def real(self) -> list[Outcome]:
        """All but those that are proved equivalent."""
        return [each for each in self.outcomes if each.at_the_pins != "equivalent"]

    @property
    def survivors(self) -> list[Outcome]:
        return [each for each in self.outcomes if not (each.vector and each.property)]


def mutate(
    part: str | Part,
    *,
    sample: int | None = None,
    seed: int = 1,
    only: Sequence[str] = (),
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Mutation:
    """Try every mutant, a seeded `sample` of them, or those in `only`, where `*` is any text."""
    part = as_part(part)
    possible = mutants(part)
    ids = [each.id for each in possible]
    for pattern in only:
        if not fnmatch.filter(ids, pattern):
            raise BacklitError(f"no mutant of {part.name} is called {pattern!r}; {suggestion(pattern, ids)}")
    chosen = [each for each in possible if not only or any(fnmatch.fnmatch(each.id, p) for p in only)]
    if sample is not None and sample < len(chosen):
        drawn = set(random.Random(seed).sample([each.id for each in chosen], sample))
        chosen = [each for each in chosen if each.id in drawn]
    generator = Generator(part)
    made = generator.make(generator.recipes.all(), jobs, described=False)
    return Mutation(part.name, len(possible), try_mutants(generator, made, chosen, jobs, progress))


def try_mutants(
    generator: Generator,
    made: Sequence[Made],
    chosen: Sequence[Mutant],
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> list[Outcome]:
    part, trial = generator.part, Trial(generator, made)
    work = [Job(each.id, partial(_try, trial, part, each), _TRIAL_SECONDS) for each in chosen]
    found = run_all(work, jobs, progress)
    outcomes = [own or Outcome(part.name, m.id, m.kind, m.text) for m, own in zip(chosen, found, strict=True)]
    unseen = [index for index, each in enumerate(outcomes) if each.at_the_pins == "no difference seen"]
    system = part.system()
    if unseen and (known := run_all([Job("", partial(_groundwork, part, system), _TRIAL_SECONDS)], 1)[0]):

        def is_equivalent(mutant: Mutant) -> bool:
            question = system, known[0], known[1], mutant.plant(part).system()
            return same_in_every_round(*question) or same_at_the_pins(*question)

        proofs = run_all([Job("", partial(is_equivalent, chosen[n]), _SOLVER_SECONDS) for n in unseen], jobs)
        for index, proved in zip(unseen, proofs, strict=True):
            outcomes[index] = (
                replace(outcomes[index], at_the_pins="equivalent") if proved else outcomes[index]
            )
    return outcomes


def _groundwork(part: Part, system: System) -> tuple[Schedule, list[Expr]] | None:
    schedule = find_schedule(system)
    runs = (scenario_trace(part, system, name) for name in part.scenarios)
    return None if schedule is None else (schedule, state_invariants(system, schedule, runs))


def _try(trial: Trial, part: Part, mutant: Mutant) -> Outcome:
    blank, faulty = Outcome(part.name, mutant.id, mutant.kind, mutant.text), mutant.plant(part)
    try:
        vector, differing = trial.vector_that_fails(mutant, faulty)
        broken = trial.property_that_fails(mutant, faulty, differing)
    except BacklitError:
        # It is no longer a model at all, as when nothing sets an output.
        return replace(blank, vector="(does not load)", property="(does not load)", at_the_pins="differs")
    return replace(
        blank, vector=vector, property=broken, at_the_pins="differs" if differing else "no difference seen"
    )

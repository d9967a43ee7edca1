"""Runs the simulator, the prover, the equations and the review: all that a part's pages rest on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from backlit.equations.audit import Audit, check_equations
from backlit.findings.results import Review
from backlit.findings.review import review
from backlit.parts import Part
from backlit.proof.prove import prove
from backlit.proof.results import Proofs
from backlit.simulation.scenario_file import read_scenario
from backlit.site.timing import Timing, draw_scenarios

Progress = Callable[[int, int, Sequence[str]], None]

_REVIEW_STEPS = 10
"""A review takes about as long as this many proofs or pictures."""


@dataclass(frozen=True)
class Facts:
    part: Part
    timings: list[Timing]
    audit: Audit | None
    """None for a part that has no equations."""
    proofs: Proofs
    review: Review

    @property
    def failures(self) -> list[str]:
        """What did not come out as the specification records it."""
        results = (*self.proofs.results, *self.proofs.checks)
        checks = self.audit.checks if self.audit else []
        return [
            *(
                f"{each.id} is {each.verdict}, but should be {each.expected}"
                for each in results
                if not each.as_expected and each.verdict != "unknown"
            ),
            *(
                f"the equation check {each.id} disagrees, and no finding records that"
                for each in checks
                if not (each.agrees or each.finding)
            ),
            *(
                f"{finding.id} no longer reproduces: {reason}"
                for finding in self.review.findings
                for reason in finding.stale
            ),
        ]

    @property
    def undecided(self) -> list[str]:
        results = (*self.proofs.results, *self.proofs.checks)
        unknown = [each.id for each in results if each.verdict == "unknown"]
        return [f"{what} is undecided" for what in dict.fromkeys([*unknown, *self.review.undecided])]


def gather(parts: Sequence[Part], jobs: int | None, timeout: float, progress: Progress | None) -> list[Facts]:
    for part in parts:
        _read_files(part)
    total = sum(len(part.scenarios) + len(part.properties) + _REVIEW_STEPS for part in parts)
    reached = 0

    def stage(label: str, steps: int) -> Callable[..., None]:
        nonlocal reached
        reached += steps
        return partial(_advance, progress, label, range(reached - steps, reached), total)

    found = []
    for part in parts:
        timings = draw_scenarios(part, jobs, stage(f"drawing {part.name}", len(part.scenarios)))
        # In this process, so that the review's child, and the next variant, inherit the derivations.
        audit = check_equations(part) if (part.folder / "equations.py").exists() else None
        proving = stage(f"proving {part.name}", len(part.properties))
        proofs = prove(part, jobs=jobs, timeout=timeout, progress=proving)
        reviewing = stage(f"reviewing {part.name}", _REVIEW_STEPS)
        found.append(
            Facts(part, timings, audit, proofs, review(part, jobs=jobs, timeout=timeout, progress=reviewing))
        )
    return found


def _read_files(part: Part) -> None:
    """A mistake in the last part's files is reported before minutes are spent on the first."""
    _ = part.system(), part.properties, part.causes
    for path in part.scenarios.values():
        read_scenario(path, part.datasheet)


def _advance(
    progress: Progress | None, label: str, steps: range, total: int, done: int, of: int, _: object = None
) -> None:
    if progress:
        progress(steps.start + len(steps) * done // max(of, 1), total, [label])

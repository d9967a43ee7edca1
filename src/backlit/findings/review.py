"""Reviews one part's datasheet."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from backlit.findings.experiments import experiments
from backlit.findings.limits import check_limits
from backlit.findings.machines import check_machines
from backlit.findings.readings import compare
from backlit.findings.recorded import join
from backlit.findings.results import SEVERITIES, Evidence, Finding, Review
from backlit.findings.sources import equation_findings, hazard_findings
from backlit.parts import Part, as_part
from backlit.proof.prove import prove
from backlit.proof.results import Result
from backlit.workers import Job, run_all

_LONGEST_CHECK = 600


def review(
    part: str | Part,
    *,
    full: bool = False,
    jobs: int | None = None,
    timeout: float = 60,
    progress: Callable[[int, int, Sequence[str]], None] | None = None,
) -> Review:
    """Run every check over the part's data, and hold what comes out against the recorded findings.

    With `full`, every property is proved under every reading. `timeout` and `progress` are as for `prove`.
    """
    part = as_part(part)
    system = part.system()
    report = progress or (lambda *_: None)
    limits, suspects = check_limits(system)
    report(0, 3, ["equations and machines"])
    slow = [
        Job("", lambda: [*equation_findings(part)], _LONGEST_CHECK),
        Job("", partial(check_machines, system, suspects), 3 * timeout),
    ]
    equations, machines = run_all(slow, jobs)
    report(1, 3, ["hazards"])
    hazards, undecided = hazard_findings(part, timeout)
    undecided += ["the equations"] * (equations is None) + ["the checks on the machines"] * (machines is None)
    unchecked = ["equation/"] * (equations is None) + ["model/"] * (machines is None)
    findings = join(
        system.space, [*hazards, *limits, *(machines or ()), *(equations or ())], tuple(unchecked)
    )
    report(2, 3, ["experiments"])
    settling = experiments(part, jobs)
    report(3, 3, [])

    def prover(readings: dict[str, str], only: list[str]) -> list[Result]:
        label = [f"{name}={choice}" for name, choice in readings.items()] or ["default readings"]
        return prove(
            part,
            only=only,
            readings=readings,
            jobs=jobs,
            timeout=timeout,
            progress=lambda done, total, _: report(done, total, label),
        ).results

    comparison = compare(part, prover if full else None)

    def with_readings(finding: Finding) -> Finding:
        if finding.id not in comparison.readings:
            return finding
        own = {choice: each for (name, choice), each in settling.items() if name == finding.id}
        found = [
            each or Evidence("experiment", f"No stimulus was found on which `{choice}` shows at the pins.")
            for choice, each in own.items()
        ]
        readings, stale = comparison.readings[finding.id], finding.stale + comparison.stale[finding.id]
        return replace(finding, evidence=[*finding.evidence, *found], readings=readings, stale=stale)

    ranked = sorted(map(with_readings, findings), key=lambda each: SEVERITIES.index(each.severity))
    undecided += comparison.undecided
    return Review(
        part.name, ranked, comparison.robust, comparison.dependent, full, undecided, comparison.refuted
    )

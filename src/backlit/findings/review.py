"""Reviews one part's datasheet."""

from collections.abc import Callable

from backlit.findings.limits import check_limits
from backlit.findings.machines import check_machines
from backlit.findings.recorded import join
from backlit.findings.results import SEVERITIES, Review
from backlit.findings.sources import equation_findings, hazard_findings
from backlit.parts import Part, as_part


def review(
    part: str | Part,
    *,
    timeout: float = 60,
    full: bool = False,
    jobs: int | None = None,
    progress: Callable[..., None] | None = None,
) -> Review:
    part = as_part(part)
    system = part.system()
    observed, suspects = check_limits(system)
    observed += list(equation_findings(part))
    observed += check_machines(system, suspects)
    hazards, undecided = hazard_findings(part, timeout)
    findings = join(system.space, [*observed, *hazards])
    findings.sort(key=lambda each: SEVERITIES.index(each.severity))
    return Review(part.name, findings, [], {}, False, undecided)

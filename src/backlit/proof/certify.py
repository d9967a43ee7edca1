"""The only way to `proved`: a certificate that the kernel accepts, tied to a run that reaches the premise."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from backlit.errors import Undecided
from backlit.kernel.certificate import Certificate, admits, recheck, safety_certificate
from backlit.kernel.facts import Precision
from backlit.kernel.two_runs import independence_certificate
from backlit.proof.evidence import Evidence
from backlit.proof.grounding import Grounding, Ungrounded
from backlit.proof.results import Result, Witness
from backlit.proof.session import Session
from backlit.simulation.pairs import PairJudge, PairTrace
from backlit.simulation.program import Program
from backlit.simulation.scenario_file import scenario_text
from backlit.simulation.trace import Trace


class Rejected(Undecided):
    """The solver found a way for the certificate to fail."""


def accepted(certificate: Certificate) -> Certificate:
    if not recheck(certificate.text):
        raise Rejected("its certificate was rejected")
    return certificate


def certify(session: Session, found: Mapping[str, Evidence]) -> list[Result]:
    """One certificate for all these properties, or for one of non-interference.

    A property whose evidence has no run that reaches its premise comes back `unknown`, with the certificate.
    """
    system, names = session.system, list(found)
    heading = "\n".join(map(session.heading, names))
    clauses = list(dict.fromkeys(clause for each in found.values() for clause in each.clauses))
    precision = Precision(max(each.precision for each in found.values()))
    if pair := session.pairs.get(names[0]):
        (only,) = found.values()
        certificate = independence_certificate(
            system, session.schedule, heading, pair, clauses, only.differing, precision
        )
    else:
        goals = [session.goals[name] for name in names]
        invariant = list(dict.fromkeys([*goals, *clauses]))
        certificate = safety_certificate(system, session.schedule, heading, goals, invariant, precision)
    accepted(certificate)
    try:
        runs = (_pair_runs if pair else _runs)(session, certificate, found)
        if not admits(certificate, (each[0].chip for each in runs.values())):
            raise Ungrounded("its limits admit no step of the witness's chip")
    except Ungrounded as error:
        raise Ungrounded(f"its certificate says nothing of the running model: {error}") from None
    return [_result(session, name, certificate, runs.get(name)) for name in names]


def _runs(
    session: Session, certificate: Certificate, found: Mapping[str, Evidence]
) -> dict[str, list[Trace]]:
    names = [name for name, each in found.items() if each.traces]
    traces = [found[name].traces[0] for name in names]
    hits: dict[int, Trace] = {}
    if names:
        grounding = Grounding(certificate.relation, [session.triggers[name] for name in names])
        for index, trace in enumerate(traces):
            if trace not in traces[:index]:
                hits |= grounding.first_hits(trace, [n for n, each in enumerate(traces) if each == trace])
    return {names[index]: [hit] for index, hit in hits.items()}


def _pair_runs(
    session: Session, certificate: Certificate, found: Mapping[str, Evidence]
) -> dict[str, list[Trace]]:
    ((name, evidence),) = found.items()
    times = {tuple(time for time, _ in trace.rows) for trace in evidence.traces}
    if len(evidence.traces) != 2 or len(times) != 1:
        return {}
    goal, (first, second) = session.pairs[name], evidence.traces
    program = Program(session.system, goal.watched)
    judge, second = PairJudge(program, goal), Trace(first.chip, second.rows)
    if not any(judge.triggered(*runs) for runs in PairTrace(first, second).replay(program)):
        return {}
    grounding = Grounding(certificate.relation, [])
    grounding.follow(first)
    grounding.follow(second)
    return {name: [first, second]}


def _result(session: Session, name: str, certificate: Certificate, runs: Sequence[Trace] | None) -> Result:
    result = replace(session.undecided(name), certificate=certificate.text)
    if not runs:
        return replace(result, note="it holds, but no run was found that reaches its premise")
    title = f"Reaches the premise of {session.heading(name)}"
    witness = Witness(runs[0].seconds, [scenario_text(session.system, trace, title) for trace in runs])
    return replace(result, verdict="proved", witness=witness)

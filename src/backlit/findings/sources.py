"""Findings from the design equations and from the hazards."""

from collections.abc import Iterator

from backlit.equations.audit import check_equations
from backlit.findings.results import Evidence, Finding
from backlit.parts import Part
from backlit.proof.prove import applicable, prove


def equation_findings(part: Part) -> Iterator[Finding]:
    if not (part.folder / "equations.py").exists():
        return
    audit = check_equations(part)
    checks = {check.id: check for check in audit.checks}
    for each in audit.findings:
        text = checks[each.check].text if each.check in checks else each.text
        numbers = {"printed": each.printed, "computed": each.computed}
        yield Finding(
            part.name,
            each.id,
            "equation",
            each.severity,
            each.text,
            each.source,
            each.uses,
            each.advice or "Use the computed value.",
            [Evidence("equation", f"{each.check}: {text}", f"equation/{each.id}", numbers)],
            stale=[]
            if each.reproduced
            else [f"{each.check} no longer gives {each.computed} against {each.printed}"],
        )
    sources = {equation.id: equation.source for equation in audit.equations}
    for check in audit.checks:
        if not (check.agrees or check.finding):
            numbers = {"printed": check.printed, "computed": check.computed}
            yield Finding(
                part.name,
                "equation-" + check.id.replace("/", "-").replace("_", "-").lower(),
                "equation",
                "design",
                f"The {check.kind} check {check.id} disagrees with the datasheet.",
                sources.get(check.id.partition("/")[0], part.datasheet.document),
                "The form that `backlit equations` shows as used.",
                "Work the value out before you rely on it.",
                [Evidence("equation", check.text, f"equation/{check.id}", numbers)],
                recorded=False,
            )


def hazard_findings(part: Part, timeout: float) -> tuple[list[Finding], list[str]]:
    """A finding for each hazard, and the hazards that are undecided."""
    sheet = part.datasheet
    hazards = [each.id for each in applicable(part, part.system()) if each.hazard]
    results = prove(part, only=hazards, timeout=timeout).results if hazards else []
    found = []
    for result in results:
        example, key = result.counterexample, f"hazard/{result.id}"
        text = f"Refuted: {result.text}" if example else f"{result.verdict.capitalize()}: {result.text}"
        run = (example.values, example.timeline, example.scenarios[0]) if example else ({}, [], None)
        sections = dict.fromkeys(sheet.requirements[name].section for name in result.requirements)
        found.append(
            Finding(
                part.name,
                result.id,
                "hazard",
                "behaviour",
                result.text,
                sheet.cite(", ".join(sections)),
                "The datasheet as written, which does not keep this promise.",
                "Do not rely on it.",
                [Evidence("hazard", text, key, *run)],
                stale=[] if result.verdict in ("refuted", "unknown") else [f"the hazard is {result.verdict}"],
            )
        )
    return found, [result.id for result in results if result.verdict == "unknown"]

"""One part as its templates see it: the facts, and the links between them."""

from collections import Counter
from dataclasses import dataclass

from markupsafe import Markup

from backlit.datasheet.stops import Cause
from backlit.equations.scope import Scope
from backlit.findings.results import SEVERITIES, Evidence, Finding
from backlit.simulation.simulate import Simulation
from backlit.site.diagram import Diagram, draw
from backlit.site.facts import Facts
from backlit.site.limits import Limits, least_time, limits_of
from backlit.site.naming import file_stem
from backlit.site.prose import SYMBOL, Prose
from backlit.site.timing import Timing
from backlit.site.tracing import claims_of, threads
from backlit.site.transitions import Transition, transitions_of
from backlit.statements.book import Statements
from backlit.statements.operators import operators_in


@dataclass(frozen=True)
class MachineView:
    name: str
    transitions: list[Transition]
    diagram: Diagram
    latched: set[str]
    """The states that a latching cause leads to."""

    @property
    def file(self) -> str:
        return f"states/{file_stem(self.name)}.svg"


class PartView:
    def __init__(self, facts: Facts) -> None:
        self.facts, self.part, self.sheet = facts, facts.part, facts.part.datasheet
        self.title, self.folder = self.part.name.upper(), file_stem(self.part.name)
        self.library_option = "" if self.part.package == "backlit" else " --library DIR"
        self.system = self.part.system()
        self.limits = limits_of(self.system.space)
        self.machines = {name: self._machine(name) for name in self.system.machines}
        signals = {n: pin.text for n, pin in self.sheet.pins_with("analog").items() if pin.number is None}
        self.prose = Prose(self.limits, self.machines.keys(), signals)
        self.modes = self.machines[self.system.model.mode_machine]
        statements = Statements(self.part, self.system)
        self.claims = claims_of(self.part, facts.proofs, statements)
        self.terms = {each.name: each for each in statements.terms}
        shown = [text for each in self.claims.values() for text in (each.shown.statement, each.shown.witness)]
        self.operators = operators_in([*shown, *(each.statement for each in self.terms.values())])
        transitions = [each for machine in self.machines.values() for each in machine.transitions]
        self.threads = threads(self.part, transitions, self.claims.values())
        self.timings = {each.name: each for each in sorted(facts.timings, key=self._strangeness)}
        self.findings = {each.id: each for each in reversed(facts.review.findings)}
        """A hazard that no finding claims may share an id with one. Links lead to the first."""
        self.by_severity = {
            severity: [each for each in facts.review.findings if each.severity == severity]
            for severity in SEVERITIES
        }
        self.verdicts = Counter(each.verdict for each in self.claims.values() if each.result)
        self.symbols = Scope(self.part).variables if facts.audit else {}
        self._runs = self._run_files()

    @property
    def scenario_files(self) -> dict[str, str]:
        """The text of each scenario that the pages offer, by its path."""
        return {path: text for text, path in self._runs.items()}

    @property
    def robust(self) -> list[str]:
        """The properties that are proved here, and that no other reading is recorded to break."""
        results = (self.claims[id].result for id in self.facts.review.robust)
        return [each.id for each in results if each and each.verdict == "proved"]

    def statement(self, text: str) -> Markup:
        return self.prose.statement(text, self.terms, self.operators)

    def run_file(self, scenario: str) -> str:
        return self._runs[scenario]

    def picture_file(self, timing: Timing) -> str:
        return f"timing/{file_stem(timing.name)}.svg"

    def values_in(self, text: str, but: str = "") -> list[Limits]:
        """The parameters that `text` mentions."""
        names = dict.fromkeys(SYMBOL.findall(text))
        return [self.limits[name] for name in names if name in self.limits and name != but]

    def example_of(self, cause: Cause) -> Timing | None:
        """The scenario of the cause's own name, or else one in which the cause changes the mode."""

        def shows(run: Simulation) -> bool:
            times = {change.time for change in run.timeline if change.time}
            return any(
                each.requirement == cause.requirement and cause.pin in each.cause and each.time in times
                for each in run.details
            )

        showing = (each for each in self.facts.timings if shows(each.run))
        return self.timings.get(cause.id) or min(showing, key=lambda each: len(each.name), default=None)

    def least_off(self, cause: Cause) -> str:
        return least_time(cause.lasts, self.system.space)

    def picture_of(self, evidence: Evidence) -> Timing | None:
        """A hazard's scenario has the hazard's name."""
        return self.timings.get(evidence.key.removeprefix("hazard/")) if evidence.kind == "hazard" else None

    def finding_with(self, key: str) -> Finding | None:
        """The finding that claims this evidence."""
        findings = self.facts.review.findings
        return next((each for each in findings if any(e.key == key for e in each.evidence)), None)

    def _strangeness(self, timing: Timing) -> tuple[bool, bool]:
        """A reader wants the start-up first, and the hazards last."""
        return timing.name != "start-up", timing.name in self.claims and self.claims[
            timing.name
        ].stated.hazard

    def _machine(self, name: str) -> MachineView:
        transitions = transitions_of(self.system, name)
        latching = {cause.requirement for cause in self.part.causes.values() if cause.latches}
        is_modes = name == self.system.model.mode_machine
        latched = {each.dest for each in transitions if is_modes and each.requirement in latching}
        states = list(self.system.machines[name].states)
        return MachineView(name, transitions, draw(states, transitions), latched)

    def _run_files(self) -> dict[str, str]:
        """A path for each scenario's text. One that is both a counterexample and evidence is saved once."""
        named = [("timing", each.name, each.toml) for each in self.facts.timings]
        for result in (*self.facts.proofs.results, *self.facts.proofs.checks):
            texts = result.counterexample.scenarios if result.counterexample else []
            named += [("runs", result.id + "-other" * n, text) for n, text in enumerate(texts)]
        for evidence in (each for finding in self.facts.review.findings for each in finding.evidence):
            named += (
                [("runs", evidence.key.replace("/", "-"), evidence.scenario)] if evidence.scenario else []
            )
        paths: dict[str, str] = {}
        for folder, name, text in named:
            while (path := f"{folder}/{file_stem(name)}.toml") in paths.values():
                name += "-again"
            paths.setdefault(text, path)
        return paths

"""Runs a scenario or a waveform file on a part."""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from backlit.errors import BacklitError, located, suggestion
from backlit.files import replacing
from backlit.parts import Part, as_part
from backlit.simulation.codegen import to_ticks
from backlit.simulation.drives import stated_levels
from backlit.simulation.narration import ModeChange, Narrator
from backlit.simulation.program import Program
from backlit.simulation.ratings import rating_warnings
from backlit.simulation.run import Run
from backlit.simulation.sampling import with_curves
from backlit.simulation.scenario_file import board_and_settings, read_scenario
from backlit.simulation.steady import Glimpses, every_event, skipping, unabridged
from backlit.simulation.stimulus import Inputs, Scenario, read_time
from backlit.system.system import System
from backlit.units import format_value
from backlit.waveforms.csv_reader import read_waveform
from backlit.waveforms.writers import write_csv, write_vcd

MOST_EVENTS = 20_000_000
PICTURE_FORMATS = (".png", ".svg")
OUTPUT_FORMATS = (".csv", ".vcd", *PICTURE_FORMATS)
PICTURE_COLUMNS = 1200
"""Detail finer than the width over this is merged, so memory does not grow with the run."""


@dataclass(frozen=True)
class Simulation:
    part: str
    corner: str
    end: float
    """Seconds."""
    timeline: list[ModeChange]
    """The changes of the chip's mode."""
    details: list[ModeChange]
    """The changes of every machine but those that run at the switching frequency."""
    final: dict[str, float]
    """Every signal at the end."""
    warnings: list[str]


def simulate(
    part: str | Part,
    stimulus: str | Path,
    *,
    until: str | float | None = None,
    corner: str | None = None,
    settings: Mapping[str, str | float] | None = None,
    board: str | Path | None = None,
    readings: Mapping[str, str] | None = None,
    output: str | Path | None = None,
    draw_from: str | float = 0,
    details: bool = True,
    reference: bool = False,
) -> Simulation:
    """Run `stimulus`: the name of a bundled scenario, a scenario file or a waveform CSV.

    `settings` override `board`, which overrides the scenario's own values. `output` is a file to write,
    in the format that its suffix names; a picture starts at `draw_from`. Without `details`, only the
    timeline is kept, so that a long dimmed run takes no more memory than a short one. With `reference`,
    `transitions` itself takes every step, which gives the same result more slowly.
    """
    part = as_part(part)
    sheet = part.datasheet
    scenario = load_stimulus(part, stimulus)
    values = scenario.settings | board_and_settings(sheet, board, settings)
    system = part.system(values, scenario.readings | dict(readings or {}))
    corner = corner or scenario.corner
    chip = system.space.corner(corner)
    with located("until"):
        end = scenario.until if until is None else read_time(until)
    program = Program(system)
    run, narrator = Run(program, chip, reference=reference), Narrator(program)
    changes: list[ModeChange] = []
    modes = system.model.mode_machine
    inputs = Inputs(scenario, system, chip, end)

    def narrated(runs: Iterator[Run]) -> Iterator[Run]:
        for events, run in enumerate(runs):
            if events > MOST_EVENTS:
                raise BacklitError(
                    f"the run passes the limit of {MOST_EVENTS:,} events at "
                    f"{format_value(run.seconds, 's')}; end it sooner"
                )
            if run.seen_by or not run.time:
                changes.extend(c for c in narrator.changes(run) if details or c.machine == modes)
            yield run

    if output is None:
        deque(narrated(skipping(run, inputs)), maxlen=0)
    else:
        with located("from"):
            start = read_time(draw_from)
        if start > end:
            raise BacklitError(f"the picture starts after the run ends, at {format_value(end, 's')}")
        if Path(output).exists() and Path(stimulus).exists() and Path(output).samefile(stimulus):
            raise BacklitError(f"{output} is the stimulus itself; write to another file")
        glimpses = Glimpses(to_ticks(start), to_ticks((end - start) / PICTURE_COLUMNS))
        is_picture = Path(output).suffix.lower() in PICTURE_FORMATS
        in_full = every_event if reference else unabridged
        runs = skipping(run, inputs, glimpses) if is_picture else in_full(run, inputs)
        # A picture's column takes a few points, and a file all that keep it within a millivolt of each curve.
        spacing = (glimpses.start, max(glimpses.every // 4, 1)) if is_picture else ()
        _write(Path(output), system, scenario, with_curves(narrated(runs), *spacing), start, end)
    return Simulation(
        part=part.name,
        corner=corner.lower(),
        end=float(end),
        timeline=[change for change in changes if change.machine == modes],
        details=changes if details else [],
        final={name: float(value) for name, value in run.signals().items()},
        warnings=[*scenario.warnings, *system.warnings, *rating_warnings(sheet, chip, scenario)],
    )


def load_stimulus(part: Part, stimulus: str | Path) -> Scenario:
    bundled = {name.casefold(): path for name, path in part.scenarios.items()}
    path = Path(stimulus)
    if not path.suffix and not path.is_file():
        name = str(stimulus).casefold().replace("_", "-")
        if name not in bundled:
            raise BacklitError(
                f"no file or bundled scenario is called {str(stimulus)!r}; {suggestion(name, bundled)}"
            )
        path = bundled[name]
    read = read_scenario if path.suffix.lower() == ".toml" else read_waveform
    return read(path, part.datasheet)


def _write(
    path: Path, system: System, scenario: Scenario, runs: Iterator[Run], start: Fraction, end: Fraction
) -> None:
    kind = path.suffix.lower()
    if kind not in OUTPUT_FORMATS:
        raise BacklitError(f"cannot tell the format of {path}; end its name in {', '.join(OUTPUT_FORMATS)}")
    with replacing(path) as scratch:
        if kind == ".csv":
            drives = scenario.drives(system.sheet).items()
            undriven = [
                pin for pin, steps in drives if any(None in stated_levels(drive) for _, drive in steps)
            ]
            write_csv(scratch, system, runs, undriven)
        elif kind == ".vcd":
            write_vcd(scratch, system, runs)
        else:
            from backlit.waveforms.picture import draw

            title = f"{system.sheet.part.upper()}: {scenario.text or scenario.name}"
            draw(scratch, system, runs, title, float(start), float(end), PICTURE_COLUMNS)

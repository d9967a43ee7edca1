"""A timing diagram and a timeline for each of a part's scenarios."""

import importlib
import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from backlit.errors import BacklitError, located
from backlit.files import read_text
from backlit.parts import Part
from backlit.simulation.scenario_file import read_scenario
from backlit.simulation.simulate import Simulation, simulate
from backlit.simulation.stimulus import Scenario
from backlit.workers import Job, run_all

_LONGEST_RUN = 900


@dataclass(frozen=True)
class Timing:
    name: str
    scenario: Scenario
    toml: str
    run: Simulation
    svg: str
    size: tuple[int, int]
    """Of the picture, so that a page can leave room for it before it loads."""


def draw_scenarios(part: Part, jobs: int | None, progress: Callable[[int, int], None]) -> list[Timing]:
    if not part.scenarios:
        return []
    # Once here, instead of once in each child.
    for module in ("backlit.waveforms.picture", "matplotlib.backends.backend_svg"):
        importlib.import_module(module)
    with tempfile.TemporaryDirectory(prefix="backlit-") as scratch:
        work = [
            Job(name, partial(_draw, part, path, Path(scratch) / f"{index}.svg"), _LONGEST_RUN)
            for index, (name, path) in enumerate(part.scenarios.items())
        ]
        drawn: list[Timing] = run_all(work, jobs, progress)
    for path, timing in zip(part.scenarios.values(), drawn, strict=True):
        if timing is None:
            raise BacklitError(f"{path}: the run was killed, or took over {_LONGEST_RUN} s; end it sooner")
    return drawn


def _draw(part: Part, path: Path, picture: Path) -> Timing:
    scenario = read_scenario(path, part.datasheet)
    with located(path):
        run = simulate(part, path, output=picture)
    # Matplotlib draws text as outlines and repeats it in comments, where a control character breaks the XML.
    svg = re.sub(r"<!--.*?-->", "", picture.read_text(encoding="utf-8"), flags=re.DOTALL)
    width, height = re.findall(r'viewBox="0 0 ([\d.]+) ([\d.]+)"', svg)[0]
    size = round(float(width)), round(float(height))
    return Timing(path.stem, scenario, read_text(path), run, re.sub(r"\s*\n\s*", "\n", svg), size)

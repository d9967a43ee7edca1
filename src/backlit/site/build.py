"""Writes the whole specification as a static site."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from backlit.errors import BacklitError
from backlit.parts import Part, as_part, list_parts
from backlit.site.facts import Progress, gather
from backlit.site.pages import page_names, render_site
from backlit.site.publish import check_folder, publish


@dataclass(frozen=True)
class Report:
    index: Path
    parts: list[str]
    files: list[Path]
    failures: list[str]
    """What did not come out as recorded. The site is written all the same, and shows each."""
    undecided: list[str]
    """What the solver gave no answer on."""
    warnings: list[str]

    @property
    def exit_status(self) -> int:
        return 1 if self.failures else 3 if self.undecided else 0


def report(
    output: str | Path,
    parts: Sequence[str | Part] | None = None,
    *,
    jobs: int | None = None,
    timeout: float = 60,
    progress: Progress | None = None,
) -> Report:
    """Simulate, prove and review `parts`, and write a site about them into the folder `output`.

    The default is every bundled part but the temperature grades. The site replaces an earlier one, whole or
    not at all, and other files are left alone. `timeout` and `progress` are as for `prove`.
    """
    if (jobs is not None and jobs < 1) or not 0 < timeout < 1e6:
        raise BacklitError("jobs must be 1 or more, and the timeout a number of seconds above 0")
    folder, chosen = Path(output), _chosen(parts)
    check_folder(folder, page_names(chosen))
    facts = gather(chosen, jobs, timeout, progress)
    files = render_site(facts)
    publish(folder, files)
    return Report(
        folder / "index.html",
        [part.name for part in chosen],
        [folder / name for name in files],
        [f"{each.part.name}: {text}" for each in facts for text in each.failures],
        [f"{each.part.name}: {text}" for each in facts for text in each.undecided],
        [f"{each.part.name}: {text}" for each in facts for text in each.proofs.warnings],
    )


def _chosen(parts: Sequence[str | Part] | None) -> list[Part]:
    if parts is None:
        return [part for part in list_parts() if not part.is_grade]
    chosen = list(dict.fromkeys(map(as_part, [parts] if isinstance(parts, str | Part) else parts)))
    names = [part.name for part in chosen]
    if not names:
        raise BacklitError("there is no part to report on; name one")
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise BacklitError(f"two different parts are called {twice}; give each a report of its own")
    return chosen

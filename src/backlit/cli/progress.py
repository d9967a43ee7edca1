"""Progress on standard error."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager


@contextmanager
def progress_bar(part: str, verb: str = "decided") -> Iterator[Callable[..., None]]:
    """A bar on a terminal, and elsewhere a line for every ten results."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    on_terminal, last, subject = sys.stderr.isatty(), -1, ""
    columns = (
        BarColumn(20),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
    )
    # No refresh thread, since the prover forks.
    bar = Progress(*columns, console=Console(stderr=True), auto_refresh=False, transient=True)
    task = bar.add_task(part)

    def update(done: int, total: int, labels: Sequence[str] = ()) -> None:
        nonlocal last, subject
        # Under each reading, the count starts again.
        if labels and "=" in labels[0] and labels[0] != subject:
            last, subject = -1, labels[0]
        if on_terminal:
            bar.start()
            bar.update(
                task, completed=done, total=total, description=f"{part}: {', '.join(labels)}", refresh=True
            )
        elif total and (stage := total if done == total else done // 10) > last:
            last = stage
            print(f"{part}{f' under {subject}' * bool(subject)}: {done} of {total} {verb}", file=sys.stderr)

    try:
        yield update
    finally:
        if on_terminal:
            bar.stop()

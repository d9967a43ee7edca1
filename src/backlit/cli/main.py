"""The `backlit` command."""

import atexit
import gc
import importlib
import io
import signal
import sys
from collections.abc import Sequence

from backlit.errors import BacklitError

BAD_INPUT = 2
_OBJECTS_PER_COLLECTION = 50_000
"""Loading a part makes many objects and drops few, so Python's default of 700 wastes time."""

_COMMANDS = {
    "parts": "show",
    "show": "show",
    "prove": "prove",
    "simulate": "simulate",
    "inspect": "inspect",
    "check": "check",
    "equations": "equations",
    "solve": "equations",
    "design": "design",
    "review": "review",
    "vectors": "conformance",
    "conform": "conformance",
    "mutate": "mutate",
    "report": "report",
}
"""Each is a function of that name, in this module of `backlit.cli`."""


def main(arguments: list[str] | None = None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    # Python would otherwise collect all of them as it exits.
    atexit.register(gc.freeze)
    # So that the solvers and commands that are running are ended too.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        _run(sys.argv[1:] if arguments is None else arguments)
    except BacklitError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


def _run(arguments: Sequence[str]) -> None:
    """Only the command that is asked for is loaded."""
    import typer

    app = typer.Typer(
        no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
    )

    @app.callback()
    def backlit() -> None:
        """Run and prove executable specifications of backlight controller datasheets."""

    for name in [each for each in arguments[:1] if each in _COMMANDS] or _COMMANDS:
        app.command()(getattr(importlib.import_module(f"backlit.cli.{_COMMANDS[name]}"), name))
    app(list(arguments), prog_name="backlit")

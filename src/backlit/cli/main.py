"""The `backlit` command."""

import io
import signal
import sys

import typer

from backlit.cli import conformance, design, equations, inspect, mutate, prove, review, show, simulate
from backlit.errors import BacklitError

BAD_INPUT = 2

app = typer.Typer(
    help="Run and prove executable specifications of backlight controller datasheets.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    show.parts,
    show.show,
    prove.prove,
    simulate.simulate,
    inspect.inspect,
    equations.equations,
    equations.solve,
    design.design,
    review.review,
    conformance.vectors,
    conformance.conform,
    mutate.mutate,
):
    app.command()(command)


def main(arguments: list[str] | None = None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # So that the solvers and commands that are running are ended too.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        app(arguments, prog_name="backlit")
    except BacklitError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)

"""What stops a chip, from `stops.toml`: the cause, whether it latches, and what clears it."""

from dataclasses import dataclass
from pathlib import Path

from backlit.datasheet import schema
from backlit.datasheet.loader import read_rows, refer
from backlit.datasheet.sheet import Datasheet
from backlit.language.expr import Expr


class _Row(schema.Table, frozen=True, kw_only=True):
    text: str
    requirement: str
    pin: str
    threshold: str
    when: str
    clears: str
    armed: str = "true"
    latches: bool = False
    delay: str = ""
    lasts: str = "0"
    routine: bool = False


@dataclass(frozen=True)
class Cause:
    id: str
    text: str
    requirement: str
    pin: str
    threshold: str
    """The parameter that `pin` passes."""
    when: Expr
    """What the pin does."""
    armed: Expr
    """What else is true of the chip when it stops for this reason."""
    latches: bool
    clears: str
    delay: str
    """In words, how long the cause must last. Empty if it acts at once."""
    lasts: Expr
    """The least time for which the chip then stays off."""
    routine: bool
    """A pause that is part of normal running, such as dimming."""


def load_causes(folder: Path, sheet: Datasheet) -> dict[str, Cause]:
    """Where two hold at once, the earlier is the one that counts. The first clears every latch."""

    def build(id: str, row: _Row) -> Cause:
        refer([row.requirement], sheet.requirements, "requirement")
        refer([row.pin], sheet.signals, "pin")
        refer([row.threshold], sheet.quantities | sheet.formulas, "parameter")
        return Cause(
            id,
            row.text,
            row.requirement,
            row.pin,
            row.threshold,
            when=sheet.condition(row.when),
            armed=sheet.condition(row.armed),
            latches=row.latches,
            clears=row.clears,
            delay=row.delay,
            lasts=sheet.seconds(row.lasts),
            routine=row.routine,
        )

    return read_rows(folder, "stops", _Row, build)

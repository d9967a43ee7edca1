"""Times between events on the pins, as `measurements.toml` defines them, against their limits."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from backlit.datasheet import schema
from backlit.datasheet.loader import read_rows, refer
from backlit.diagnosis.knowledge import Knowledge
from backlit.diagnosis.results import Measurement
from backlit.diagnosis.spans import TICKS_PER_SECOND
from backlit.diagnosis.watch import Watch
from backlit.language.expr import Expr
from backlit.parts import Part


class _Row(schema.Table, frozen=True, kw_only=True):
    text: str
    needs: tuple[str, ...]
    start: str
    end: str
    min: str
    max: str = ""
    during: str = "true"
    longest: str = ""
    frequency: bool = False


@dataclass(frozen=True)
class _Definition:
    row: _Row
    start: Expr
    end: Expr
    during: Expr
    least: Expr
    most: Expr
    longest: Expr | None


def _definitions(part: Part) -> dict[str, _Definition]:
    sheet = part.datasheet

    def build(_: str, row: _Row) -> _Definition:
        refer(row.needs, sheet.signals, "pin")
        start, end, during = map(sheet.condition, (row.start, row.end, row.during))
        least, most = sheet.seconds(row.min), sheet.seconds(row.max or row.min)
        return _Definition(
            row, start, end, during, least, most, sheet.seconds(row.longest) if row.longest else None
        )

    return read_rows(part.folder, "measurements", _Row, build)


def measure(part: Part, watch: Watch) -> Iterator[Measurement]:
    seen = watch.seen
    know = Knowledge(seen.literal(), [])
    for id, each in _definitions(part).items():
        if not set(each.row.needs) <= set(seen.probes.channels):
            continue
        starts, ends = (know.moments(watch.terms(event)) for event in (each.start, each.end))
        if not (starts.size and ends.size):
            continue
        # Each end goes with the latest start before it, unless an earlier end has taken that.
        own = starts.starts.searchsorted(ends.starts, "left" if each.start is each.end else "right") - 1
        paired = (own >= 0) & (np.diff(own, prepend=-1) > 0)
        first, last = starts.chosen(own[paired]), ends.chosen(paired)
        kept = ~know.value(watch.terms(each.during)).false.meets(
            first.ends, np.maximum(last.starts, first.ends)
        )
        least = np.maximum(last.starts - first.ends, 0) / TICKS_PER_SECOND
        most = (last.ends - first.starts) / TICKS_PER_SECOND
        if each.longest is not None:
            kept &= most <= know.limits(each.longest)[1]
        if kept.any():
            limits = know.limits(each.least)[0], know.limits(each.most)[1]
            yield _summary(id, each.row, least[kept], most[kept], limits)


def _summary(
    id: str, row: _Row, least: np.ndarray, most: np.ndarray, limits: tuple[float, float]
) -> Measurement:
    within = bool(((most >= limits[0] * 0.999) & (least <= limits[1] * 1.001)).all())
    values, doubt = (least + most) / 2, (most - least) / 2
    if row.frequency:
        values, doubt, limits = (
            1 / values,
            doubt / values**2,
            (1 / limits[1], 1 / limits[0] if limits[0] else np.inf),
        )
    low, high = (each if np.isfinite(each) else None for each in limits)
    return Measurement(
        id=id,
        text=row.text,
        unit="Hz" if row.frequency else "s",
        count=len(values),
        least=float(values.min()),
        median=float(np.median(values)),
        most=float(values.max()),
        uncertainty=float(np.median(doubt)),
        min=low,
        max=high,
        within=within,
    )

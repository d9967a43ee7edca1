"""Makes the run that shows a difference short enough to read, and tells it."""

from collections.abc import Iterator

from backlit.datasheet.sheet import Datasheet
from backlit.errors import BacklitError
from backlit.mutation.hunt import Hunt
from backlit.mutation.shadow import Difference
from backlit.simulation.trace import Trace
from backlit.system.crossings import TICK
from backlit.system.system import System
from backlit.units import format_value

_BUDGET_IN_EVENTS = 2500
_SPARE_EVENTS = 20
_MOST_STEPS_TOLD = 8
_MOST_VALUES_TOLD = 6


def simplified(hunt: Hunt, difference: Difference) -> Difference:
    """With a typical chip, and without the changes of inputs, as far as a difference still shows."""
    best, budget, skip = difference, _BUDGET_IN_EVENTS, 0
    while budget > 0:
        options = list(_simpler(hunt.corpus.system, best.trace))[skip:]
        for trace in options:
            budget -= best.events + _SPARE_EVENTS
            if found := hunt.difference_in(trace, best.events + _SPARE_EVENTS):
                best = found
                break
            skip += 1
            if budget <= 0:
                break
        else:
            break
    return best


def _simpler(system: System, trace: Trace) -> Iterator[Trace]:
    typical, defaults, rows = system.space.corner(), system.sheet.defaults, trace.rows
    board = {name: trace.chip[name] for name in system.sheet.board if name in trace.chip}
    try:
        chips = [typical, system.space.chip(board)]
    except BacklitError:
        chips = [typical]
    yield from (Trace(chip, rows) for chip in chips if trace.chip not in (typical, chip))
    for pin, default in defaults.items():
        if any(changes.get(pin, default) != default for _, changes in rows):
            rest = [(time, {k: v for k, v in changes.items() if k != pin}) for time, changes in rows]
            yield Trace(trace.chip, ((0, {**rows[0][1], pin: default}), *rest[1:]))
    for index in reversed(range(1, len(rows))):
        time, changes = rows[index]
        for pin in changes:
            fewer = {name: level for name, level in changes.items() if name != pin}
            yield Trace(trace.chip, (*rows[:index], (time, fewer), *rows[index + 1 :]))


def told(system: System, difference: Difference, bare: Datasheet) -> str:
    """What differs, after which inputs, and on what chip and board."""
    sheet, trace, typical = system.sheet, difference.trace, system.space.corner()
    levels, steps = dict(sheet.defaults), []
    for time, changes in trace.rows:
        moved = [
            f"{pin} = {'z' if level is None else format_value(level, sheet.unit_of(pin))}"
            for pin, level in changes.items()
            if level != levels[pin]
        ]
        levels |= changes
        steps += [f"{', '.join(moved)} at {format_value(time * TICK, 's', 6)}"] if moved else []
    if len(steps) > _MOST_STEPS_TOLD:
        steps[:-_MOST_STEPS_TOLD] = [f"{len(steps) - _MOST_STEPS_TOLD} earlier steps"]
    unusual = [
        f"{name} = {format_value(trace.chip[name], row.unit)}"
        for name, row in sheet.quantities.items()
        if name in trace.chip and (trace.chip[name] != typical[name] or bare.quantities[name].nominal is None)
    ]
    if len(unusual) > _MOST_VALUES_TOLD:
        unusual[_MOST_VALUES_TOLD:] = [f"{len(unusual) - _MOST_VALUES_TOLD} more"]
    inputs = f"after {'; '.join(steps)}" if steps else "with the inputs at their defaults"
    return f"{difference.text}, {inputs}" + f"; with {', '.join(unusual)}" * bool(unusual)

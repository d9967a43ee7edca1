"""The modelling language: everything that a model or a property module imports."""

from backlit.language.expr import (
    FALSE,
    TRUE,
    Expr,
    all_of,
    any_of,
    choose,
    clamp,
    exp,
    implies,
    ln,
    magnitude,
    maximum,
    minimum,
)
from backlit.language.machine import Action, Machine, assign, high, low
from backlit.language.model import Model, Timer, resistor_current
from backlit.language.names import (
    analog,
    applied,
    fastest,
    fitted,
    forced,
    highest,
    logic,
    lowest,
    named,
    p,
    reading,
    slowest,
)
from backlit.language.properties import Properties
from backlit.language.temporal import (
    before,
    count,
    duration,
    fell,
    held,
    lately,
    net_count,
    rose,
    since,
    value_at,
    within,
)

__all__ = [
    "FALSE", "TRUE",
    "Action", "Expr", "Machine", "Model", "Properties", "Timer", "all_of", "analog", "any_of", "applied",
    "assign", "before", "choose", "clamp", "count", "duration", "exp", "fastest", "fell", "fitted", "forced",
    "held", "high", "highest", "implies", "lately", "ln", "logic", "low", "lowest", "magnitude", "maximum",
    "minimum", "named", "net_count", "p", "reading", "resistor_current", "rose", "since", "slowest",
    "value_at", "within",
]  # fmt: skip

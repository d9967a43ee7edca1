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
    assuming,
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
    variant,
)
from backlit.language.properties import Properties
from backlit.language.shorthand import about, iff
from backlit.language.temporal import (
    before,
    change,
    count,
    duration,
    fell,
    held,
    lately,
    net_count,
    period,
    rose,
    since,
    slope,
    value_at,
    width,
    within,
)

__all__ = [
    "FALSE", "TRUE",
    "Action", "Expr", "Machine", "Model", "Properties", "Timer", "about", "all_of", "analog", "any_of",
    "applied", "assign", "assuming", "before", "change", "choose", "clamp", "count", "duration", "exp",
    "fastest", "fell", "fitted", "forced", "held", "high", "highest", "iff", "implies", "lately", "ln",
    "logic", "low", "lowest", "magnitude", "maximum", "minimum", "named", "net_count", "p", "period",
    "reading", "resistor_current", "rose", "since", "slope", "slowest", "value_at", "variant", "width",
    "within",
]  # fmt: skip

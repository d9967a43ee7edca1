"""What each operator of a claim means, for a reader who has no manual at hand."""

import re
from collections.abc import Iterable

OPERATORS = {
    "implies(a, b)": "Whenever a is true, so is b.",
    "iff(a, b)": "a and b are both true, or neither is.",
    "about(x, y)": "x is y, to 0.01 % either way.",
    "held(a, d)": "a has been true without a break for at least the time d.",
    "within(a, d)": "a is true now, or was less than d ago.",
    "since(a, e)": "e was true at some instant, and a has been true from then until now.",
    "lately(a, e, d)": "As since, for an e that was less than d ago.",
    "rose(a)": "a became true at this instant.",
    "fell(a)": "a became false at this instant.",
    "before(a)": "a was true just before this instant.",
    "count(e, reset)": "The times that e has become true since reset was last true.",
    "net_count(up, down, reset)": "As count, less one for each down, but never under 0.",
    "duration(a)": "How long a has been true without a break; 0 while it is false.",
    "width(a)": "How long a was true in its last whole pulse.",
    "period(a)": "The time between the last two rises of a.",
    "value_at(x, e)": "What x was when e last became true.",
    "change(x, e)": "How far x has moved since e last became true.",
    "slope(x)": "How fast x moves just after this instant.",
    "choose(a, x, y)": "x while a is true, and otherwise y.",
    "clamp(x, low, high)": "x, kept between the two limits.",
    "forced(PIN)": "The pin is driven from outside.",
    "applied(PIN)": "What the pin is driven to, while it is forced.",
    "fitted(NAME)": "The board has this optional component.",
    "lowest(x)": "A constant that x is not under, on any chip and board.",
    "highest(x)": "A constant that x is not over, on any chip and board.",
    "slowest(x)": "As lowest, without a margin for rounding.",
    "fastest(x)": "As highest, without a margin for rounding.",
}
_TWO_RUNS = {
    "PIN has no effect on X while a": "Two runs that part during a, in PIN alone, agree on X until a ends."
}


def operators_in(statements: Iterable[str]) -> dict[str, str]:
    text = " ".join(statements)
    called = set(re.findall(r"(\w+)\(", text))
    used = {form: meaning for form, meaning in OPERATORS.items() if form.partition("(")[0] in called}
    return used | (_TWO_RUNS if " has no effect on " in text else {})

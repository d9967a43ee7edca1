"""The names of a system's variables. No name that a user chooses can equal another, or one of backlit's.

A user's word is escaped down to letters, digits and `_-/%`, and stands after its kind: `register:dt`. Only a
pin that starts with a capital goes without. So backlit's own names (`dt`, `time`, `rose#3`) start in lower
case and have no colon, and it may derive one name from another by a suffix such as `.next` or `@2`.
"""

import re

from backlit.language.expr import Expr, variable

_DRIVE = ".in"


def level_variable(pin: str, is_bool: bool = False) -> Expr:
    """A capacitor's voltage, or an output that actions set."""
    return variable(_pin(pin), is_bool)


def free_variable(pin: str) -> Expr:
    """A capacitor's voltage before its limits are applied."""
    return variable(f"{_pin(pin)}.free")


def drive_variable(pin: str) -> Expr:
    """What the stimulus puts on an input."""
    return variable(_pin(pin) + _DRIVE)


def is_drive(expr: Expr) -> bool:
    return expr.op == "var" and not expr.is_bool and expr.tag.endswith(_DRIVE)


def forced_variable(pin: str) -> Expr:
    return variable(f"{_pin(pin)}.forced", is_bool=True)


def state_variable(machine: str, state: str) -> Expr:
    return variable(f"state:{_escaped(machine)}.{_escaped(state)}", is_bool=True)


def register_variable(register: Expr) -> Expr:
    """For a register or a timer, as the model has it."""
    timer = register.tag.removesuffix(".started")
    return variable(f"register:{_escaped(timer)}" if timer == register.tag else f"timer:{_escaped(timer)}")


def _pin(name: str) -> str:
    return _escaped(name) if re.match("[A-Z]", name) else f"pin:{_escaped(name)}"


def _escaped(word: str) -> str:
    return re.sub(r"[^A-Za-z0-9_.-]", lambda found: f"%{ord(found[0]):x}%", str(word)).replace(".", "/")

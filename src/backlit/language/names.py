"""The leaves of an expression: pins, parameters and choices. They are checked when a part loads."""

import inspect
from pathlib import Path

from backlit.errors import ModelError
from backlit.language.expr import Expr, Operand, any_of, condition, node, number


def analog(names: str) -> tuple[Expr, ...]:
    """The signals with these space-separated names, each in volts, amperes or degrees."""
    return tuple(node("pin", tag=name) for name in names.replace(",", " ").split())


def logic(names: str) -> tuple[Expr, ...]:
    """The logic outputs with these space-separated names, each true while its pin is high."""
    return tuple(node("pin", tag=name, is_bool=True) for name in names.replace(",", " ").split())


def parameter(name: str) -> Expr:
    return node("param", tag=name)


class _Parameters:
    """`p.V_OVTH` is the parameter, board value or formula of that name in the datasheet's TOML."""

    def __getattr__(self, name: str) -> Expr:
        if name.startswith("_"):
            raise AttributeError(name)
        return parameter(name)


p = _Parameters()


def forced(pin: Expr) -> Expr:
    """The pin is driven from outside."""
    if pin.op != "pin":
        raise ModelError(f"forced() takes a pin, not `{pin}`")
    return node("forced", tag=pin.tag, is_bool=True)


def applied(pin: Expr) -> Expr:
    """What the stimulus puts on the pin. It means nothing unless the pin is `forced`."""
    return node("applied", tag=forced(pin).tag)


def fitted(component: Expr) -> Expr:
    """The board has this optional component."""
    if component.op != "param":
        raise ModelError(f"fitted() takes a board value, not `{component}`")
    return node("fitted", tag=component.tag, is_bool=True)


def reading(finding: str, choice: str) -> Expr:
    """This reading of an ambiguous passage is in force."""
    return node("reading", tag=(finding, choice), is_bool=True)


def variant(name: str, *others: str) -> Expr:
    """The part is one of these, as `datasheet.toml` names them."""
    return any_of(*(node("variant", tag=each, is_bool=True) for each in (name, *others)))


def assuming(assumption: str, value: Operand) -> Expr:
    """`value`, marked as resting on this entry of `assumptions.toml`. A proof that needs it says so."""
    marked = value if isinstance(value, Expr) else number(value)
    return node("assuming", (marked,), assumption, marked.is_bool)


def named(text: str, cause: Expr) -> Expr:
    """`cause`, which a timeline calls by this name instead of listing its comparisons."""
    return node("named", (condition(cause),), tag=text, is_bool=True)


def lowest(value: Operand) -> Expr:
    """A constant that `value` is not under, on any chip and board being considered."""
    return node("lowest", (number(value),))


def highest(value: Operand) -> Expr:
    """A constant that `value` is not over, on any chip and board being considered."""
    return node("highest", (number(value),))


def slowest(rate: Operand) -> Expr:
    """As `lowest`, without its margin: the very bound that proofs put on a ramp's rate. For lemmas."""
    return node("lowest", (number(rate),), tag="tight")


def fastest(rate: Operand) -> Expr:
    return node("highest", (number(rate),), tag="tight")


def caller() -> str:
    """The file and line, outside the language itself, that is being run."""
    frame = inspect.currentframe()
    while frame and frame.f_back and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        frame = frame.f_back
    return f"{frame.f_code.co_filename}:{frame.f_lineno}" if frame else "<unknown>"

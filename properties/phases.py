"""Terms that the properties of several datasheets use."""

from backlit.language import Expr, value_at


def change(signal: Expr, phase: Expr) -> Expr:
    """How far `signal` has moved since `phase` began."""
    return signal - value_at(signal, phase)

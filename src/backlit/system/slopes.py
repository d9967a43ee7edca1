"""How fast a value moves just after an instant."""

from collections.abc import Mapping

from backlit.errors import ModelError
from backlit.language.expr import ZERO, Expr, choose, rebuild
from backlit.system.shapes import variables


def slope_of(value: Expr, known: Mapping[Expr, Expr]) -> Expr:
    """The derivative from the right of a bound `value`, given the `known` ones of the moving variables."""
    if value in known:
        return known[value]
    if variables(value).isdisjoint(known):
        return ZERO
    if value.op == "if":
        return choose(value.args[0], *(slope_of(each, known) for each in value.args[1:]))
    slopes = [slope_of(each, known) for each in value.args]
    match value.op, value.args, slopes:
        case "opaque", _, [only]:
            return only
        case "add" | "sub", _, _:
            return rebuild(value, slopes)
        case "mul", (left, right), [of_left, of_right]:
            return of_left * right + left * of_right
        case "div", (_, divisor), [of_dividend, of_divisor] if of_divisor is ZERO:
            return of_dividend / divisor
        case "exp", _, [only]:
            return only * value
        case "min" | "max", (left, right), [of_left, of_right]:
            under, over = (of_left, of_right) if value.op == "min" else (of_right, of_left)
            return choose(left < right, under, choose(left > right, over, rebuild(value, slopes)))
    raise ModelError(f"slope() cannot follow `{value}`; it takes sums, products, exp, min and max")

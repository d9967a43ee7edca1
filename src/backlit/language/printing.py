"""Expressions as text, in the syntax of claims."""

from backlit.language.expr import Expr

_OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _ATOM = range(7)
_INFIX = {
    "or": ("or", _OR),
    "and": ("and", _AND),
    "add": ("+", _SUM),
    "sub": ("-", _SUM),
    "mul": ("*", _PRODUCT),
    "div": ("/", _PRODUCT),
}


def to_text(expr: Expr, context: int = _OR) -> str:
    text, strength = _render(expr)
    return f"({text})" if strength < context else text


def comparison(atom: Expr, truth: bool) -> tuple[Expr, str, Expr]:
    """The sides and sign of a `>=` that is `truth`, with the signal on the left."""
    left, right = atom.args
    if _mentions_signal(right) and not _mentions_signal(left):
        return right, "<=" if truth else ">", left
    return left, ">=" if truth else "<", right


def _mentions_signal(expr: Expr) -> bool:
    return expr.op in ("pin", "var") or any(map(_mentions_signal, expr.args))


def _render(expr: Expr) -> tuple[str, int]:
    match expr.op, expr.args:
        case "const", _:
            return (str(expr.tag).lower() if expr.is_bool else f"{float(expr.tag):.12g}"), _ATOM
        case "pin" | "param" | "var", _:
            return expr.tag, _ATOM
        case "state", _:
            return ".".join(expr.tag), _ATOM
        case "forced" | "fitted" | "applied" | "variant", _:
            return f"{expr.op}({expr.tag})", _ATOM
        case "reading", _:
            return f"reading({'='.join(expr.tag)})", _ATOM
        case "ge", _:
            return _compared(expr, True)
        case "not", (operand,):
            return (
                _compared(operand, False) if operand.op == "ge" else (f"not {to_text(operand, _NOT)}", _NOT)
            )
        case "rose", (operand,) if operand.op == "not" and operand.args[0].op != "ge":
            return f"fell({to_text(~operand)})", _ATOM
        case "mul", (factor, value) if factor.op == "const" and factor.tag == -1:
            return f"-{to_text(value, _ATOM)}", _PRODUCT
        case "spelled", (_, *shown):
            return expr.tag + f"({', '.join(map(to_text, shown))})" * bool(shown), _ATOM
        case "named" | "assuming" | "resistor", (cause,):
            return _render(cause)
        case "max", (value, opposite) if opposite is -value:
            return f"abs({to_text(value)})", _ATOM
        case "count", (up, reset, down):
            return f"net_count({to_text(up)}, {to_text(down)}, {to_text(reset)})", _ATOM
        case op, (first, *rest) if op in _INFIX:
            symbol, strength = _INFIX[op]
            operands = [to_text(first, strength), *(to_text(arg, strength + 1) for arg in rest)]
            return f" {symbol} ".join(operands), strength
    return f"{expr.op}({', '.join(map(to_text, expr.args))})", _ATOM


def _compared(atom: Expr, truth: bool) -> tuple[str, int]:
    left, sign, right = comparison(atom, truth)
    return f"{to_text(left, _SUM)} {sign} {to_text(right, _SUM)}", _COMPARISON

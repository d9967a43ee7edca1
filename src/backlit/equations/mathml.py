"""Typesets the notation of the equations as MathML.

It works from the text, since sympy would reorder the terms and fold the numbers that a datasheet prints.
"""

import ast
import re
from html import escape
from typing import NamedTuple

_NUMBER = re.compile(r"(?<![\w.])(\d+\.?\d*|\.\d+)(?:[eE]([+-]?\d+))?(?: ?([^\W\d_]\w*|°C|%))?")
_RELATION = re.compile(r"(<=|>=|[=≈<>])")
_SIGNS = {"<=": "≤", ">=": "≥"}
_LETTERS = {"pi": "π", "omega": "ω", "tau": "τ", "phi": "φ", "theta": "θ"}
_SUM, _NEGATED, _PRODUCT, _FRACTION, _ATOM = range(5)


class _Piece(NamedTuple):
    markup: str
    strength: int = _ATOM
    """How tightly it binds."""

    def at_least(self, strength: int) -> str:
        return self.markup if self.strength >= strength else _fenced(self.markup)


def typeset(text: str) -> str:
    """A `<math>` element for an expression or a relation. Text that is neither is shown as it is."""
    try:
        body = "".join(
            _tag("mo", _SIGNS.get(piece, piece)) if index % 2 else _expression(piece)
            for index, piece in enumerate(_RELATION.split(text))
        )
    except (SyntaxError, ValueError, RecursionError):
        body = _tag("mtext", text)
    return f'<math displaystyle="true" alttext="{escape(text)}">{body}</math>'


def _expression(text: str) -> str:
    numbers: dict[str, _Piece] = {}

    def set_aside(match: re.Match[str]) -> str:
        name = f"_{len(numbers)}"
        numbers[name] = _number(*match.groups())
        return name

    def visit(node: ast.expr) -> _Piece:
        match node:
            case ast.Name(id=name):
                return numbers.get(name) or _Piece(_symbol(name))
            case ast.Attribute(value=ast.Name(id=owner), attr=name):
                return _Piece(_symbol(name, owner), _FRACTION)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return _Piece(_row(_tag("mo", "−"), visit(operand).at_least(_PRODUCT)), _NEGATED)
            case ast.BinOp(left=left, op=op, right=right):
                return _operation(op, visit(left), visit(right))
            case ast.Call(func=ast.Name(id=name), args=args, keywords=[]):
                return _call(name, [visit(arg) for arg in args])
        raise ValueError(text)

    return visit(ast.parse(_NUMBER.sub(set_aside, text).replace("^", "**").strip(), mode="eval").body).markup


def _number(digits: str, exponent: str | None, unit: str | None) -> _Piece:
    pieces = [_tag("mn", digits)]
    if exponent:
        power = _tag("mn", str(int(exponent)).replace("-", "−"))
        pieces += [_tag("mo", "×"), f"<msup><mn>10</mn>{power}</msup>"]
    if unit:
        pieces += ['<mspace width="0.2em"></mspace>', _tag("mtext", unit)]
    return _Piece(_row(*pieces), _PRODUCT) if pieces[1:] else _Piece(pieces[0])


def _symbol(name: str, owner: str = "") -> str:
    """`V_OVTH` has a subscript; a derivation's own lower-case name is a word. `owner` goes above."""
    base, _, below = (spelt := _LETTERS.get(name, name)).partition("_")
    if name.islower() or not (base and below) or len(base) > 2:
        base, below = spelt.replace("_", " ") if name.islower() else spelt, ""
    scripts = [_tag("mtext", each) for each in (below.replace("_", ","), owner) if each]
    kind = "msubsup" if below and owner else "msub" if below else "msup"
    return f"<{kind}>{_tag('mi', base)}{''.join(scripts)}</{kind}>" if scripts else _tag("mi", base)


def _operation(op: ast.operator, left: _Piece, right: _Piece) -> _Piece:
    match op:
        case ast.Add() | ast.Sub():
            sign = _tag("mo", "+" if isinstance(op, ast.Add) else "−")
            return _Piece(_row(left.markup, sign, right.at_least(_PRODUCT)), _SUM)
        case ast.Mult():
            factors = _row(left.at_least(_NEGATED), _tag("mo", "⋅"), right.at_least(_PRODUCT))
            return _Piece(factors, _NEGATED if left.strength == _NEGATED else _PRODUCT)
        case ast.Div():
            return _Piece(f"<mfrac>{left.markup}{right.markup}</mfrac>", _FRACTION)
        case ast.Pow():
            return _Piece(f"<msup>{left.at_least(_ATOM)}{right.markup}</msup>", _FRACTION)
    raise ValueError(op)


def _call(name: str, args: list[_Piece]) -> _Piece:
    dt = _row('<mspace width="0.2em"></mspace>', _tag("mtext", "d"), _tag("mi", "t"))
    match name, args:
        case "sqrt", [inner]:
            return _Piece(f"<msqrt>{inner.markup}</msqrt>", _FRACTION)
        case "abs" | "Abs", [inner]:
            return _Piece(_fenced(inner.markup, "||"))
        case "slope", [inner]:
            return _Piece(_row(f"<mfrac><mtext>d</mtext>{dt}</mfrac>", _fenced(inner.markup)), _PRODUCT)
        case "integral", [inner, start, end]:
            sign = f"<msubsup><mo>∫</mo>{start.markup}{end.markup}</msubsup>"
            return _Piece(_row(sign, inner.at_least(_PRODUCT), dt), _PRODUCT)
    listed = _tag("mo", ",").join(arg.markup for arg in args)
    return _Piece(_row(_tag("mi", name.replace("_", " ")), _fenced(listed)), _FRACTION)


def _fenced(markup: str, fences: str = "()") -> str:
    return _row(_tag("mo", fences[0]), markup, _tag("mo", fences[1]))


def _row(*markup: str) -> str:
    return f"<mrow>{''.join(markup)}</mrow>"


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"

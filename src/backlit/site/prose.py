"""Plain text as HTML, in which the names of parameters, signals and machines are links."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from markupsafe import Markup, escape

from backlit.site.limits import Limits
from backlit.site.naming import anchor
from backlit.statements.book import Definition

SYMBOL = re.compile(r"\b[A-Z]\w*")

# Code in backticks; a machine, as `wording.py` speaks of one; or what may be a parameter.
_MARKED = re.compile(rf"(`[^`]+`|\b\w+(?= is (?:not )?“)|{SYMBOL.pattern})")
_NAME = re.compile(r"\b([^\W\d]\w*)")
_PRINTED_LIMIT = re.compile(r"(\w+)__(MIN|TYP|MAX)")
_BEFORE_A_UNIT = re.compile(r"(?<=\d) (?=[pnµmkM]?(?:[VAsFHWΩ]|Hz)\b|°C|%)")
_LINK = Markup('<a class="symbol" href="{}#{}" title="{}">{}</a>')


def unbroken(text: str) -> str:
    """So that no line ends between a number and its unit."""
    return _BEFORE_A_UNIT.sub("\N{NO-BREAK SPACE}", text)


@dataclass(frozen=True)
class Prose:
    limits: Mapping[str, Limits]
    machines: Collection[str]
    signals: Mapping[str, str]
    """The meaning of each that is not a pin of the chip."""

    def __call__(self, text: str) -> Markup:
        pieces = enumerate(_MARKED.split(unbroken(text)))
        return Markup().join(self._marked(piece) if index % 2 else piece for index, piece in pieces)

    def statement(self, text: str, terms: Mapping[str, Definition], operators: Mapping[str, str]) -> Markup:
        """A claim, in which each term and operator says what it means. It can be copied into `--claim`."""
        meanings = {form.partition("(")[0]: f"{form}: {meaning}" for form, meaning in operators.items()}

        def marked(name: str, is_call: bool) -> Markup:
            if is_call and name in meanings:
                return Markup('<span title="{}">{}</span>').format(meanings[name], name)
            if name in terms and not is_call:
                return _LINK.format("", anchor("term", name), terms[name].text or terms[name].statement, name)
            return self._marked(name) if name in self.limits or name in self.signals else escape(name)

        pieces = _NAME.split(text)
        html = (marked(p, pieces[i + 1].startswith("(")) if i % 2 else p for i, p in enumerate(pieces))
        return Markup('<code class="statement">{}</code>').format(Markup().join(html))

    def _marked(self, piece: str) -> Markup:
        if piece.startswith("`"):
            return Markup("<code>{}</code>").format(piece.strip("`"))
        if piece in self.limits:
            return _LINK.format("parameters.html", anchor("value", piece), self.limits[piece].summary, piece)
        if piece in self.signals:
            return _LINK.format("parameters.html", anchor("pin", piece), self.signals[piece], piece)
        if piece in self.machines:
            return _LINK.format("states.html", anchor("machine", piece), "A state machine", piece)
        if (end := _PRINTED_LIMIT.fullmatch(piece)) and end[1] in self.limits:
            return self._marked(end[1]) + f" ({end[2].lower()})"
        return escape(piece)

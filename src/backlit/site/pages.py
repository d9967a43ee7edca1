"""Renders the site: the text of each file, by its path."""

import re
import shlex
from collections.abc import Iterator, Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from backlit.equations.mathml import typeset
from backlit.parts import Part
from backlit.site.diagram import LABEL_FONT, STATE_FONT
from backlit.site.facts import Facts
from backlit.site.naming import anchor, file_stem, spaced
from backlit.site.prose import unbroken
from backlit.site.tracing import verdict_of
from backlit.site.view import PartView
from backlit.site.wording import condition_words, crossing_words
from backlit.units import format_value

PAGES = {
    "stops": "Why it stops",
    "states": "States",
    "timing": "Timing",
    "parameters": "Pins and limits",
    "equations": "Equations",
    "findings": "Findings",
    "requirements": "Proofs",
}
"""Each part's templates, with the names on their tabs."""

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def page_names(parts: Sequence[Part]) -> list[str]:
    """The files that are known before anything is computed."""
    own = (f"{file_stem(part.name)}/{_page_file(page)}" for part in parts for page in PAGES)
    return ["index.html", "style.css", *own]


def render_site(facts: Sequence[Facts]) -> dict[str, str]:
    views, environment = [PartView(each) for each in facts], _environment()
    files = {name: _render(environment, name, views=views) for name in ("index.html", "style.css")}
    for view in views:
        files |= {f"{view.folder}/{name}": text for name, text in _part_files(environment, view)}
    return files


def _part_files(environment: Environment, view: PartView) -> Iterator[tuple[str, str]]:
    for page in PAGES:
        yield _page_file(page), _render(environment, f"{page}.html", view=view, page=page)
    for machine in view.machines.values():
        yield machine.file, _render(environment, "diagram.svg", machine=machine, links=None)
    for timing in view.facts.timings:
        yield view.picture_file(timing), timing.svg
    yield from view.scenario_files.items()


def _page_file(page: str) -> str:
    return "index.html" if page == "stops" else f"{page}.html"


def _render(environment: Environment, template: str, **context: object) -> str:
    return _NOT_IN_XML.sub("\ufffd", environment.get_template(template).render(context))


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("backlit.site"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    environment.globals |= {
        "anchor": anchor,
        "page_file": _page_file,
        "PAGES": PAGES,
        "LABEL_FONT": LABEL_FONT,
        "STATE_FONT": STATE_FONT,
    }
    environment.filters |= {
        "spaced": spaced,
        "value": format_value,
        "words": condition_words,
        "crossing": crossing_words,
        "unbroken": unbroken,
        "verdict": verdict_of,
        "quoted": shlex.quote,
        "counted": lambda count, noun, plural="": f"{count} {noun if count == 1 else plural or noun + 's'}",
        "math": lambda text: Markup(typeset(text)),
    }
    return environment

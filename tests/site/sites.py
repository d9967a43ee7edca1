"""Libraries to report on, and a reader of the pages that come out."""

import json
import shutil
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

from conftest import ROOT

import backlit
from backlit.site.facts import Facts
from backlit.site.pages import render_site
from backlit.site.publish import publish

TOY = ROOT / "tests/toy"
MARKUP = "</title></svg><script>alert(1)</script><img src=x onerror=alert(2)>\" onclick='a' &amp; {{ 7*7 }}"
ODD_NAME = "../<b>\"a' #?%20&"
LONG_WORD = "W" * 300

_VOID = {"meta", "link", "br", "img"}


def hostile_library(folder):
    """The toy with every optional file, and with markup wherever a user can write text or a name."""
    shutil.copytree(TOY, folder, ignore=shutil.ignore_patterns("__pycache__"))
    # These are strings in both TOML and Python.
    text, name = json.dumps(f"{MARKUP} --> \x01 `<i>` V_TH {LONG_WORD}"), json.dumps(ODD_NAME)
    spec = folder / "spec/blinker"
    (spec / "scenarios").mkdir()
    additions = {
        "pins.toml": f'{name} = {{ text = {text}, section = {text}, role = "passive" }}',
        "parameters.toml": f'[T_ODD]\ntext = {text}\nsection = {text}\nconditions = {text}\nunit = "s"\n'
        f"typ = 2\nassumed = {{ min = 1, max = 3, reason = {text} }}",
        "assumptions.toml": f"{name} = {{ text = {text} }}",
        "requirements.toml": f'{name} = {{ text = {text}, section = {text}, status = "proved", '
        f"assumes = [{name}] }}",
        "stops.toml": f'[{name}]\ntext = {text}\nrequirement = "latch"\npin = "SPIKE"\nthreshold = "V_TH"\n'
        f'when = "SPIKE > V_TH"\nlatches = true\ndelay = {text}\nclears = {text}',
        "findings.toml": f'[{name}]\ntext = {text}\nsection = {text}\nseverity = "damage"\ntakes = {text}\n'
        f"advice = {text}\ndoubt = {text}\nsays = [{text}]\n"
        f"default = {name}\nreadings = {{ {name} = {text}, other = {text} }}\n"
        '[typo]\ntext = "A slip."\nsection = "1"\nseverity = "editorial"',
        "scenarios/<b>\"a' #?%20&.toml": f'format = 1\ntext = {text}\nuntil = "5 ms"\n'
        "[[step]]\ntime = 0\nEN = 5",
        "equations.py": "from backlit.equations import Book\nbook = Book()\n"
        f'book.symbol("F", "1 Hz", {text})\n'
        f'book.equation("rate", {text}, {text}, printed="F = 1 / T_DELAY", why={text}, '
        'laws=["F * T_DELAY = 1"])',
        "../../models/blinker.py": f'odd = chip.machine({name}, [{name}, "{LONG_WORD}"])\n'
        f'odd.rule({text}, {text}, requirement={name}, source={name}, dest="{LONG_WORD}", when=enabled)',
        "../../properties/blinker.py": f'properties.hazard("odd", {text}, covers="latch", '
        "when=enabled, then=LAMP)",
    }
    for path, addition in additions.items():
        with (spec / path).open("a", encoding="utf-8") as file:
            file.write(f"\n{addition}\n")
    cover = f"format = 1\nvendor = {text}\ndocument = {text}\n[parts.{name}]\ntext = {text}\n"
    (spec / "datasheet.toml").write_text(f'{cover}[parts.blinker-hot]\ntext = "Hot"\n', encoding="utf-8")
    return folder


def unproved_site(folder, names, equations=()):
    """The pages of bundled parts, without the minutes that their proofs and reviews take."""
    facts = [
        Facts(
            backlit.load_part(name),
            [],
            backlit.check_equations(name) if name in equations else None,
            backlit.Proofs([], [], []),
            backlit.Review(name, [], [], {}, False, []),
        )
        for name in names
    ]
    publish(folder, render_site(facts))
    return folder


class Page(HTMLParser):
    """Fails on a tag that is not closed in order, and on an id that is used twice."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.links = set(), set(), []
        self._open, self._pieces, self._texts = [], [], {}
        self.feed(path.read_text(encoding="utf-8"))
        assert not self._open, path

    @property
    def ids(self):
        return self._texts.keys()

    def text(self, id=None):
        """Of the element with this id, or of the whole page."""
        return " ".join("".join(self._pieces if id is None else self._texts[id]).split())

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.tags.add(tag)
        self.attributes |= attributes.keys()
        self.links += [value for key, value in attrs if key in ("href", "src")]
        self._pieces += [" "] * (tag in ("td", "dt", "dd", "li", "div", "p"))
        if tag not in _VOID:
            self._open.append((tag, attributes.get("id"), len(self._pieces)))

    def handle_endtag(self, tag):
        opened, id, start = self._open.pop()
        assert opened == tag
        assert id not in self._texts
        if id is not None:
            self._texts[id] = self._pieces[start:]

    def handle_data(self, data):
        self._pieces.append(data)


def link_faults(folder):
    """Links that lead nowhere or out of the site, and files that nothing links to."""
    folder = folder.resolve()
    pages = {path: Page(path) for path in folder.rglob("*.html")}
    faults, reached = [], {folder / "backlit-report.json"}
    for path, page in pages.items():
        for link in set(page.links):
            parts = urlsplit(link)
            target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
            reached.add(target)
            is_there = (
                not (parts.scheme or parts.netloc) and target.is_relative_to(folder) and target.is_file()
            )
            if not is_there or (parts.fragment and parts.fragment not in pages[target].ids):
                faults.append(f"{path.name}: {link}")
    return faults + [str(path) for path in folder.rglob("*") if path.is_file() and path not in reached]


def contents(folder):
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in folder.rglob("*")}

"""What the pages say, that their links hold, and what a browser makes of them."""

from xml.etree import ElementTree

import pytest
from chromium import chromium
from conftest import DEEP, MODELS, PARTS
from sites import MARKUP, ODD_NAME, TOY, Page, hostile_library, link_faults, unproved_site

import backlit
from backlit.site.naming import anchor, file_stem

WIDE, NARROW = 1280, 390
SITES = [
    "toy",
    "hostile",
    "bundled",
    pytest.param("whole", marks=pytest.mark.skipif(not DEEP, reason="proves every part")),
]

UNFOLD = """
document.querySelectorAll("details").forEach(each => each.open = true);
Promise.all([...document.images].map(each => (each.loading = "eager", each.decode())))
"""
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
MISPLACED_TEXT = """
[...document.querySelectorAll("svg")].flatMap(svg => {
  const meet = (a, b) =>
    a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  const holds = (a, b) =>
    a.x <= b.x && b.x + b.width <= a.x + a.width && a.y <= b.y && b.y + b.height <= a.y + a.height;
  const texts = [...svg.querySelectorAll("text")];
  return texts.filter(text => {
    const box = text.getBBox(), home = text.closest(".state")?.querySelector("rect").getBBox();
    return !holds(home ?? svg.viewBox.baseVal, box)
      || texts.some(other => other !== text && meet(other.getBBox(), box));
  }).map(text => text.textContent);
})
"""


@pytest.fixture(scope="module")
def toy(tmp_path_factory):
    return backlit.report(tmp_path_factory.mktemp("toy"), [backlit.load_part("blinker", TOY)]).index.parent


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    home = tmp_path_factory.mktemp("hostile")
    report = backlit.report(home / "site", [backlit.load_part(ODD_NAME, hostile_library(home / "library"))])
    assert report.exit_status == 0
    assert {each.name for each in home.iterdir()} == {"site", "library"}
    return home / "site"


@pytest.fixture(scope="module")
def bundled(tmp_path_factory):
    return unproved_site(tmp_path_factory.mktemp("bundled"), MODELS, equations=["ucc25710"])


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    report = backlit.report(tmp_path_factory.mktemp("whole"), timeout=240)
    assert (report.parts, report.failures, report.undecided) == (PARTS, [], [])
    return report.index.parent


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as opened:
        yield opened


@pytest.mark.parametrize("site", SITES)
def test_every_link_holds_and_every_file_is_linked(site, request):
    assert link_faults(request.getfixturevalue(site)) == []


@pytest.mark.parametrize("site", SITES)
def test_in_a_browser(site, request, tab):
    folder = request.getfixturevalue(site)
    pages = sorted(folder.rglob("*.html"))
    assert len(pages) >= 8
    if site == "bundled":
        # Its other pages are empty, or much like the toy's.
        pages = [each for each in pages if each.stem in ("index", "states") or each.parent.name == "ucc25710"]
    for path in pages:
        tab.resize(WIDE)
        tab.open(path)
        tab.evaluate(UNFOLD)
        assert tab.evaluate(MISPLACED_TEXT) == [], path
        for width in (WIDE, NARROW):
            tab.resize(width)
            assert tab.evaluate(OVERFLOW) == 0, (path, width)
        assert tab.complaints == [], path
        assert f"{folder.resolve().as_uri()}/style.css" in tab.requests
        assert all(url.startswith(f"{folder.resolve().as_uri()}/") for url in tab.requests), path


def test_a_stop_shows_its_threshold_its_latch_and_what_clears_it(bundled):
    page = Page(bundled / "ucc25710/index.html")
    latch, retry = page.text("stop.current-limit-latch"), page.text("stop.over-voltage")
    assert "CL (pin 13) against V_CLLTH min 1.75 V typ 1.9 V max 2.05 V Latches" in latch
    assert "V_VCCOFF 8.3 V to 9.6 V, typ 9 V" in latch
    assert "Does not latch Off for 7 ms or more." in retry
    assert "UV < V_UVTH ·" in page.text("stop.under-voltage")
    timed = Page(bundled / "uba2071a/index.html").text("stop.over-voltage")
    assert "T_TIMEOUT 850 ms to 1.15 s, typ 1 s C_CT 100 nF by default" in timed


def test_an_assumed_limit_is_marked(hostile):
    page = Page(hostile / file_stem(ODD_NAME) / "parameters.html")
    assert "(1 s) 2 s (3 s)" in page.text("value.T_ODD")
    assert "1 ms 2 ms 3 ms" in page.text("value.T_DELAY")
    # The midpoint that a simulation takes is not a typical value.
    assert "1 V – 2 V" in page.text("value.V_TH")


def test_a_requirement_leads_to_its_transitions_properties_and_verdict(toy):
    page = Page(toy / "blinker/requirements.html")
    assert page.text("requirement.latch").endswith("counter: end lamp: latch trips lights proved")
    assert "Stated in properties/blinker.py:9 as not LAMP or held(" in page.text("property.waits")
    rule = Page(toy / "blinker/states.html").text("rule.lamp.3")
    assert "waiting → on" in rule
    assert "time on delay ≥ T_DELAY Gives way to 2. It takes LAMP high." in rule


def test_every_property_is_shown_as_a_claim_over_terms_that_the_page_defines(toy, bundled):
    page = Page(toy / "blinker/requirements.html")
    assert "implies(spikes >= 3, not LAMP)" in page.text("property.trips")
    assert "count(SPIKE > V_TH, EN <= V_TH)" in page.text("term.spikes")
    page, shown = Page(bundled / "ucc25710/requirements.html"), backlit.describe("ucc25710")
    for each in shown["properties"]:
        assert each["statement"] in page.text(anchor("property", each["id"]))
    for each in shown["terms"]:
        assert each["statement"] in page.text(anchor("term", each["name"]))


def test_nothing_is_called_proved_without_a_proof(bundled):
    page = Page(bundled / "ucc25710/requirements.html")
    rows = [page.text(id) for id in page.ids if id.startswith(("requirement.", "property."))]
    assert len(rows) > 50
    assert all(row.endswith(("not checked", "computed", "not modelled")) for row in rows)


def test_a_part_with_few_files_says_what_it_lacks(toy):
    for page, lacking in {"index": "stops.toml", "timing": "scenarios", "equations": "equations.py"}.items():
        assert f"This part has no {lacking}" in Page(toy / f"blinker/{page}.html").text()


def test_a_disagreeing_equation_shows_both_forms(bundled):
    page = Page(bundled / "ucc25710/equations.html")
    assert {"math", "mfrac", "msub"} <= page.tags
    assert all(word in page.text("equation.eq9") for word in ("Printed", "backlit uses", "disagrees"))


def test_a_hazard_has_a_trace_that_replays(hostile):
    home = hostile / file_stem(ODD_NAME)
    assert "violated" in Page(home / "requirements.html").text(anchor("property", "odd"))
    assert "violated" in Page(home / "findings.html").text()
    (scenario,) = home.glob("runs/*.toml")
    final = backlit.simulate(backlit.load_part(ODD_NAME, hostile.parent / "library"), scenario).final
    assert final["EN"] > 1 and not final["LAMP"]


def test_editorial_findings_are_folded_away(hostile, tab):
    tab.open(hostile / file_stem(ODD_NAME) / "findings.html")
    ids = [anchor("finding", each) for each in (ODD_NAME, "typo")]
    assert tab.evaluate(f"{ids}.map(id => document.getElementById(id).checkVisibility())") == [True, False]


def test_a_users_text_stays_text(hostile):
    for path in hostile.rglob("*.html"):
        page = Page(path)
        assert MARKUP in page.text(), path
        assert not page.tags & {"script", "b"} and not page.attributes & {"onerror", "onclick"}, path
    pictures = list(hostile.rglob("*.svg"))
    assert len(pictures) == 4
    for path in pictures:
        tags = {each.tag.rpartition("}")[2] for each in ElementTree.parse(path).iter()}
        assert "path" in tags and not tags & {"script", "img", "b"}, path


def test_different_names_get_different_files_and_ids():
    names = ["a b", "a-b", "A-B", "a/b", "a.b", "", ".", "..", "é", "è", "x" * 70, "x" * 71, "index.html"]
    stems = [file_stem(name) for name in names]
    assert len({stem.casefold() for stem in stems}) == len({anchor(name) for name in names}) == len(names)
    assert all(stem.isascii() and not set(stem) & set("./\\ #?%") for stem in stems)

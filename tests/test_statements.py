"""Every property is shown as a short claim, which means just what the property does."""

import json

import pytest
from conftest import PARTS, ROOT

import backlit
from backlit.language import parser
from backlit.language.expr import leaf_names
from backlit.language.parser import NoEffect, Term, parse, parse_claim
from backlit.language.properties import Independence
from backlit.statements.book import Statements
from backlit.statements.operators import OPERATORS
from backlit.statements.writing import Writer

TOY, PULSER = ROOT / "tests/toy", ROOT / "tests/pulser"
LAST = 'properties.always(\n    "lights"'


def assert_they_parse_back(part, readings=None):
    """Only the text of each term is used, as a reader would."""
    shown = backlit.describe(part, readings=readings)
    absent = [name for name, row in part.datasheet.board.items() if row.nominal is None]
    systems = [part.system(readings=readings)]
    systems += [part.system({name: part.datasheet.board[name].high for name in absent}, readings)] * bool(
        absent
    )
    symbols, offered = part.datasheet.symbols(), Statements(part, systems[0]).symbols
    for term in shown["terms"]:
        assert len(term["statement"]) <= 600
        parsed = parse(term["statement"], symbols)
        symbols[term["name"]] = Term(parsed.expr, parsed.dimension or offered[term["name"]].dimension)
        assert parse(term["name"], offered) == symbols[term["name"]]
        if declared := part.terms.get(term["name"]):
            assert term["text"] == declared.text
            assert systems[-1].bind(parsed.expr) is systems[-1].bind(declared.written)
    assert [each["id"] for each in shown["properties"]] == list(part.properties)
    for each in shown["properties"]:
        assert len(each["statement"]) <= 600
        stated, parsed = part.properties[each["id"]], parse_claim(each["statement"], symbols)
        if isinstance(stated, Independence):
            assert isinstance(parsed, NoEffect)
            assert (parsed.ignored, parsed.outputs) == (stated.ignored, stated.outputs)
            pair = parsed.during, stated.during
        else:
            pair = parsed.expr, stated.formula
        for system in systems:
            if set(leaf_names("param", pair[1])).isdisjoint(set(absent) - set(system.space.ranges)):
                assert system.bind(pair[0]) is system.bind(pair[1]), each["id"]
    return shown


@pytest.mark.parametrize("name", PARTS)
def test_every_statement_parses_back_to_its_property(name):
    assert_they_parse_back(backlit.load_part(name))


@pytest.mark.parametrize("name", PARTS)
def test_and_so_it_does_under_other_readings(name):
    part = backlit.load_part(name)
    others = {
        name: next(choice for choice in finding.readings if choice != finding.default)
        for name, finding in part.datasheet.ambiguities.items()
    }
    shown = assert_they_parse_back(part, others)
    assert not any("reading(" in each["statement"] for each in (*shown["properties"], *shown["terms"]))


@pytest.mark.parametrize(
    "claim",
    [
        "implies(GATE and SS == 2.5 V, iff(READY, EN > V_TH))",
        "implies(fell(GATE), about(width(GATE), value_at(1 / (VCO_GAIN * clamp(SET, 1 V, 4 V)), READY)))",
        "(GATE and READY) or not held(SS < 50 mV, 0.9999 * T_SS)",
        "min(SS, COMP, SET) <= -2 V or abs(SS - COMP) > V_TH / 3",
        "choose(fitted(C_SS), net_count(GATE, READY, forced(COMP)), 0) >= 7",
        "held(GATE, 100 kΩ * C_SS)",
        "slope(COMP) >= 0.1 V * GM / C_COMP",
        "SS >= 1 V / 3",
    ],
)
def test_a_claim_is_written_as_an_engineer_would(claim):
    symbols = backlit.load_part("pulser", PULSER).datasheet.symbols()
    assert Writer(symbols)(parser._Parser(claim, symbols).whole().expr) == claim


def test_the_numbers_are_over_every_chip_on_the_default_board():
    shown = assert_they_parse_back(backlit.load_part("pulser", PULSER))
    (rate,) = shown["properties"][0]["numbers"]
    # 9.5 to 10.5 µA into 10 nF.
    assert [rate[key] for key in ("name", "min", "typ", "max", "unit")] == [
        "I_SS / C_SS",
        950,
        1000,
        1050,
        "V/s",
    ]


def test_a_parameter_that_comes_twice_is_counted_once(edited):
    edit = "properties/pulser.py", "p.I_SS / p.C_SS, 0", "p.I_SS * (p.V_READY - 1) / (p.V_READY * p.C_SS), 0"
    shown = backlit.describe(backlit.load_part("pulser", edited(edit, source=PULSER)))
    (rate,) = shown["properties"][0]["numbers"]
    assert (rate["min"], rate["max"]) == pytest.approx((950 * 2.9 / 3.9, 1050 * 3.1 / 4.1))


def test_properties_without_terms_are_shown_over_their_own_variables():
    shown = assert_they_parse_back(backlit.load_part("blinker", TOY))
    assert [(each["name"], each["statement"]) for each in shown["terms"]] == [
        ("spikes", "count(SPIKE > V_TH, EN <= V_TH)")
    ]
    assert shown["properties"][1]["statement"] == "implies(spikes >= 3, not LAMP)"


def test_a_huge_property_without_terms_is_still_shown_whole(edited):
    huge = """
from backlit.language import all_of, since

def nested(depth):
    inner = nested(depth - 1) if depth else LAMP
    return since(inner | (SPIKE > depth), ~inner & (EN > depth))

wide = lambda: all_of(*(EN > -level for level in range(200)))
properties.always("huge", "Nonsense.", covers="delay", when=wide(), then=nested(12))
"""
    library = edited(("properties/blinker.py", LAST, huge + LAST), source=TOY)
    names = [each["name"] for each in assert_they_parse_back(backlit.load_part("blinker", library))["terms"]]
    assert "condition_1" in names


@pytest.mark.parametrize(
    ("applies", "words"),
    [
        ('variant("blinker-hot")', "BLINKER-HOT only."),
        ("lowest(p.V_TH) >= 1", "BLINKER only."),
        ('variant("blinker", "blinker-hot")', ""),
    ],
)
def test_for_which_variants_it_is_stated(edited, applies, words):
    edits = [
        ("properties/blinker.py", "then=~LAMP)", f"then=~LAMP, applies={applies})"),
        ("properties/blinker.py", "logic, p", "logic, lowest, p, variant"),
    ]
    shown = backlit.describe(backlit.load_part("blinker", edited(*edits, source=TOY)))
    assert shown["properties"][1]["stated_for"] == words


def test_a_term_that_a_claim_could_take_for_a_pin_is_refused(cli, edited):
    library = edited(("properties/pulser.py", 'term("enabled"', 'term("ready"'), source=PULSER)
    status, _, messages = cli("show", "pulser", "--library", library)
    assert status == 2
    assert "the term ready of pulser from READY" in messages


def test_only_prints_the_claim_its_terms_and_its_numbers(cli):
    _, output, _ = cli(
        "prove", "pulser", "--library", PULSER, "--only", "ramps", "--set", "C_SS=1n", "--no-needs"
    )
    assert output.startswith("proved")
    assert "implies(enabled, about(slope(SS), choose(SS < 5 V, I_SS / C_SS, 0)))" in output
    assert "= EN > V_TH" in output
    assert "I_SS / C_SS is 9.5 kV/s to 10.5 kV/s, typically 10 kV/s" in output


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        ("implies(spikes >= 3, not LAMP)", "proved"),
        ("implies(spikes >= 2, not LAMP)", "refuted"),
        ("SPIKE has no effect on LAMP while EN <= V_TH", "proved"),
        ("SPIKE has no effect on LAMP while EN > V_TH", "refuted"),
    ],
)
def test_a_claim_may_use_the_terms_and_compare_two_runs(cli, claim, verdict):
    _, output, _ = cli("prove", "blinker", "--library", TOY, "--claim", claim, "--json", "--jobs", 1)
    assert [each["verdict"] for each in json.loads(output)["results"]] == [verdict]


def test_each_operator_is_explained_in_show_and_in_the_manual(cli):
    manual = (ROOT / "docs/proving.md").read_text(encoding="utf-8")
    explained = {form.partition("(")[0] for form in OPERATORS}
    assert set(parser._FUNCTIONS) - explained == {"min", "max", "abs", "ln", "exp"}
    assert [name for name in parser._FUNCTIONS if f"`{name}(" not in manual] == []
    output = cli("show", "blinker", "--library", TOY)[1]
    assert (OPERATORS["held(a, d)"] in output, OPERATORS["width(a)"] in output) == (True, False)


def test_show_runs_no_proof_and_calls_no_requirement_proved(cli):
    assert "proved" not in cli("show", "blinker", "--library", TOY)[1]

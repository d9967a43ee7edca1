"""Conditions in words, and equations in MathML, mean what they meant."""

import re
from itertools import product
from xml.etree import ElementTree

import pytest
from conftest import MODELS
from hypothesis import given
from hypothesis import strategies as st

import backlit
from backlit.equations import Book
from backlit.equations.mathml import typeset
from backlit.language import Model, analog, held, logic, p, within
from backlit.language.expr import FALSE, TRUE, all_of, any_of, choose, substitute
from backlit.site.wording import Phrase, condition_words, without_repeats

A, B, C = PINS = logic("A B C")
(V,) = analog("V")
chip = Model()
mode, timer = chip.machine("mode", ["off", "soft_start", "on"]), chip.timer("wait")

conditions = st.recursive(
    st.sampled_from([*PINS, *(~pin for pin in PINS)]),
    lambda inner: st.one_of(
        st.builds(all_of, inner, inner, inner),
        st.builds(any_of, inner, inner),
        st.builds(choose, inner, inner, inner),
        inner.map(lambda each: ~each),
    ),
    max_leaves=12,
)


@given(conditions)
def test_leaving_out_repeats_keeps_the_meaning(condition):
    shorter = without_repeats(condition)
    for values in product([TRUE, FALSE], repeat=len(PINS)):
        levels = dict(zip(PINS, values, strict=True))
        assert substitute(shorter, levels) is substitute(condition, levels)


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        (~mode.is_in("soft_start", "on"), Phrase("mode is not “soft start/on”")),
        (~timer.reached(2 * p.T) | ~A, Phrase("time on wait < 2 × T or A is low")),
        (A & (A & B | C), Phrase("all of", (Phrase("A is high"), Phrase("B is high or C is high")))),
        (~(A & B), Phrase("not (A is high and B is high)")),
        (A & held(A, 0.002), Phrase("A is high and A is high for 2 ms")),
        (within(V <= p.V_TH, p.T), Phrase("V ≤ V_TH within the last T")),
    ],
)
def test_a_condition_in_words(condition, words):
    assert condition_words(condition) == words


def outline(element):
    inner = "".join(map(outline, element)) or element.text or ""
    if element.tag in ("mfrac", "msup", "msub", "msubsup", "msqrt"):
        return f"{element.tag[1:]}[{';'.join(map(outline, element))}]"
    return inner


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a - (b - c) = (a + b) * c", "a−(b−c)=(a+b)⋅c"),
        ("a / (b * c) <= a / b * c", "frac[a;b⋅c]≤frac[a;b]⋅c"),
        ("(-a)^2 + -a^2 + (a / b)^2", "sup[(−a);2]+(−sup[a;2])+sup[(frac[a;b]);2]"),
        ("-a * b = c - (-a * b)", "−a⋅b=c−(−a⋅b)"),
        ("(2 V)^2 * 49.2pF * 1e-3", "sup[(2V);2]⋅49.2pF⋅1×sup[10;−3]"),
        ("V_ICOMP_REG ≈ sqrt(pi) * min.T_DT", "sub[V;ICOMP,REG]≈sqrt[π]⋅subsup[T;DT;min]"),
        ("integral(a + b, 0, R10)", "subsup[∫;0;R10](a+b)dt"),
        ("<b>a</b> & [1]", "<b>a</b> & [1]"),
    ],
)
def test_mathml(text, expected):
    assert outline(ElementTree.fromstring(typeset(text))) == expected


@pytest.mark.parametrize("name", MODELS)
def test_every_bundled_equation_is_typeset(name):
    part = backlit.load_part(name)
    equations = part.export("spec", "book", Book, "equations").equations.values()
    texts = [text for each in equations for text in (each.printed, each.used, *each.laws) if text]
    texts += [each.written for each in part.datasheet.formulas.values()]
    assert [text for text in texts if re.search(r"<math[^>]*><mtext>", typeset(text))] == []

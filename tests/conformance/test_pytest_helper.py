"""`backlit.testing`, on an implementation in Python."""

from functools import partial

import pytest
from blinker_firmware import blinker
from vector_kit import part_named

from backlit.testing import random_test, vector_test

BLINKER = part_named("blinker")

test_the_vectors_pass = vector_test(BLINKER, blinker)
test_random_stimuli_pass = random_test(BLINKER, blinker)


def test_a_failure_names_its_vector():
    with pytest.raises(AssertionError, match=r"spike-over-v-th-3-times: latch at .* expected low"):
        vector_test(BLINKER, partial(blinker, spikes=4))()


def test_random_stimuli_find_a_fault():
    with pytest.raises(AssertionError, match="The stimulus was"):
        random_test(BLINKER, partial(blinker, spikes=1))()


@pytest.mark.parametrize("make", [vector_test, random_test])
@pytest.mark.parametrize(
    ("implementation", "cause"),
    [
        (lambda *_: [], "its response is empty"),
        (lambda *_: [(0, {"LAMP": 0})], "its response ends at 0 s"),
        (lambda *_: [(9, {"LAMP": 0}), (0, {"LAMP": 0})], "time runs backwards"),
        (lambda *_: [(0, {"LIGHT": 0}), (9, {"LIGHT": 0})], "has no LAMP"),
    ],
)
def test_no_whole_response_fails(make, implementation, cause):
    with pytest.raises(AssertionError, match=cause):
        make(BLINKER, implementation)()


def test_an_exception_keeps_its_traceback_and_names_the_vector():
    with pytest.raises(ZeroDivisionError) as raised:
        vector_test(BLINKER, lambda *_: 1 / 0)()
    assert raised.value.__notes__ == ["The vector was start-up."]

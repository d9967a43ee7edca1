"""Makes pytest tests for an implementation that is written in Python. It needs pytest and Hypothesis."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

from backlit.conformance.bench import Move, Recipe
from backlit.conformance.conform import Examiner, conform
from backlit.conformance.generate import Generator
from backlit.conformance.implementations import Function, NoResponse, called
from backlit.conformance.plans import Drive
from backlit.parts import Part, as_part

__all__ = ["random_test", "vector_test"]


def vector_test(
    part: str | Part,
    implementation: Function,
    *,
    readings: Mapping[str, str] | None = None,
    pins: Sequence[str] = (),
) -> Callable[[], None]:
    """A test that runs every vector.

    `implementation(stimulus, board)` takes rows of `(seconds, {input: value})`, with None for a pin that is
    left open, and gives rows of `(seconds, {output: value})` up to the last time of the stimulus.
    """

    def test() -> None:
        result = conform(part, implementation, readings=readings, pins=pins)
        if result.failed:
            raise AssertionError("\n".join(f"{each.vector}: {each}" for each in result.failures))

    return test


def random_test(
    part: str | Part,
    implementation: Function,
    *,
    examples: int = 50,
    readings: Mapping[str, str] | None = None,
    pins: Sequence[str] = (),
) -> Callable[[], None]:
    """A test in which Hypothesis draws stimuli, and the model says what any in-limit chip does on each."""
    from hypothesis import HealthCheck, given, settings
    from hypothesis import strategies as st

    @cache
    def examiner() -> Examiner:
        return Examiner(Generator(as_part(part), readings), pins)

    def moves() -> st.SearchStrategy[list[Move]]:
        generator = examiner().generator
        levels: list[tuple[str, Drive]] = [(t.pin, t.level) for t in generator.recipes.triggers]
        levels += [(pin, level) for pin, level in generator.bench.inputs if pin in dict(levels)]
        changes = st.lists(
            st.sampled_from(levels), min_size=1, max_size=2, unique_by=lambda change: change[0]
        )
        lengths = st.sampled_from([None, generator.bench.observe])
        return st.lists(st.builds(Move, changes.map(tuple), lengths), max_size=6)

    @settings(max_examples=examples, deadline=None, suppress_health_check=list(HealthCheck))
    @given(st.deferred(moves))
    def test(drawn: list[Move]) -> None:
        generator = examiner().generator
        recipe = Recipe("random", "", generator.bench.board, (Move(generator.bench.inputs), *drawn))
        vector, _ = generator.vector(recipe, described=False)
        try:
            failure = examiner().examine(vector, called(implementation, generator.part.system())(vector))
        except NoResponse as error:
            raise AssertionError(str(error)) from None
        if failure:
            raise AssertionError(f"{failure}\nThe stimulus was {vector.stimulus}")

    return test

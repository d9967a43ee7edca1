"""The searches alone, with no stored proof and no cache, decide a whole part."""

import pytest

import backlit


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ucc3972", "lx27901"])
def test_a_bundled_part_is_proved_from_scratch(name):
    proofs = backlit.prove(name, cache=False, timeout=240)
    assert [each.id for each in (*proofs.results, *proofs.checks) if not each.as_expected] == []
    assert proofs.warnings == []

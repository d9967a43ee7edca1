"""Mistakes in a datasheet's TOML, its model or its properties are refused, or fail a check."""

import pytest
from conftest import ROOT

import backlit

TOY = ROOT / "tests/toy"
MODEL = "models/blinker.py"


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("parameters", 'max = 600\nunit = "ns"', 'max = 600\nunit = "nV"', r"\[T_DT\]: wrong unit 'nV'"),
        ("parameters", 'unit = "µS"', 'unit = "µs"', r"\[GM_ICOMP\]: wrong unit"),
        ("parameters", 'unit = "µS"', 'unit = "mho"', "unknown unit 'mho'"),
        ("parameters", "min = 400", "min = 550", r"\[T_DT\]: the limits are out of order: min is above typ"),
        ("parameters", "assumed.min = 5\n", "assumed.min = 30\n", "out of order"),
        (
            "parameters",
            "assumed.min = 5\n",
            "assumed.max = 40\n",
            "only stand where the datasheet prints none",
        ),
        ("parameters", "min = 400", "minimum = 400", "unknown field `minimum`"),
        ("parameters", "V_VCCON - V_VCCOFF", "V_VCCON - V_VCCOF", "did you mean V_VCCOFF"),
        ("formulas", "C_SS * V_SSTH / I_SS", "C_SS * V_SSTH * I_SS", "wrong unit"),
        ("board", "default = 10\n", "default = 300\n", "default is above max"),
        ("board", 'needs = "C_Z"', 'needs = "C_ZZ"', "no board value 'C_ZZ'"),
        ("ratings", 'applies_to = ["TJ"]', 'applies_to = ["VCC"]', "VCC is in V"),
        ("requirements", 'uses = ["T_DT"]', 'uses = ["T_DEAD"]', r"\[dead-time\]: there is no parameter"),
        ("requirements", '"supply-current"]', '"supply"]', "no assumption 'supply'"),
        ("findings", 'default = "waits"', 'default = "wait"', "did you mean waits"),
        ("datasheet", "format = 1", "format = 2", "format = 1"),
    ],
)
def test_the_loader_rejects(edited, file, old, new, expected):
    library = edited((f"spec/ucc25710/{file}.toml", old, new))
    with pytest.raises(backlit.BacklitError, match=rf"{file}\.toml.*{expected}"):
        backlit.describe(backlit.load_part("ucc25710", library))


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        (MODEL, 'dest="latched"', 'dest="lached"', "no state 'lached'; did you mean latched"),
        (MODEL, "p.T_DELAY", "p.T_DELY", "no parameter 'T_DELY'; did you mean T_DELAY"),
        (MODEL, "~enabled & (spikes > 0)", "not enabled and spikes > 0", r"write & \| ~"),
        (MODEL, "spikes >= p.N_SPIKES", "spikes == p.N_SPIKES", r"a\.equals\(b\)"),
        (MODEL, "assign(spikes, 0)", "low(LAMP)", r"two machines write LAMP, here and at .*blinker\.py:\d+"),
        (MODEL, "assign(spikes, 0)", "assign(EN, 0)", "not an input"),
        (MODEL, 'requirement="delay"', 'requirement="dely"', "no requirement 'dely'"),
        (MODEL, "when=SPIKE > p.V_TH", "when=SPIKE > p.V_TH & enabled", "compare it, in parentheses"),
        (MODEL, "when=enabled", "when=lambda: enabled", "write the expression itself"),
        (MODEL, "when=enabled", 'when=EN > "2 V"', "a number in SI units"),
        (MODEL, "when=enabled", "when=EN > p.T_DELAY", "T_DELAY, in s, is compared with EN, in V"),
        (MODEL, "when=enabled", "when=max(EN, SPIKE) > 1", "write choose, minimum and maximum"),
        (MODEL, "when=enabled", "when=EN**2 > 1", "cannot be raised to a power"),
        (MODEL, "timer.reached(p.T_DELAY)", "timer >= p.T_DELAY", r"write timer\.reached"),
        (MODEL, "(LAMP,) = logic", "LAMP = logic", r"write `\(LAMP,\) = \.\.\.`"),
        (MODEL, 'logic("LAMP")', 'analog("LAMP")', r"declare a logic output with logic\(\)"),
        (MODEL, "do=[high(LAMP)]", "do=high(LAMP)", "takes a list of actions"),
        (MODEL, "high(LAMP)", 'high("LAMP")', r"an output from logic\(\)"),
        (MODEL, 'dest="latched"', 'dest=("latched", "off")', "write a rule for each"),
        (MODEL, "priority=1", 'priority="high"', "a whole number"),
        (MODEL, '["quiet", "spiking"]', '"quiet spiking"', "a list of different states"),
        (MODEL, '"latch", "Too many', '"stop", "Too many', "two rules called stop; rename one"),
        (MODEL, "timer = chip", "chip.output(EN, 3)\ntimer = chip", "EN is an input"),
        (MODEL, "timer = chip", "chip.output(LAMP, enabled)\ntimer = chip", "keep only one"),
        (MODEL, "p.T_DELAY", "T_DELAY", r"write p\.T_DELAY"),
        (MODEL, "when=enabled", "when=enabled &", "invalid syntax"),
        ("properties/blinker.py", 'always("waits"', 'always("../waits"', "cannot be a property's id"),
        ("properties/blinker.py", 'covers="latch"', 'covers=["latch"]', "one string of requirement ids"),
        ("properties/blinker.py", "then=~LAMP", "then=not LAMP", r"write & \| ~"),
        ("properties/blinker.py", 'covers="latch"', 'covers="lach"', "no requirement 'lach'"),
    ],
)
def test_a_mistake_names_its_file_and_line(edited, file, old, new, expected):
    part = backlit.load_part("blinker", edited((file, old, new), source=TOY))
    with pytest.raises(backlit.BacklitError, match=rf"{file}:\d+: .*{expected}"):
        backlit.describe(part)


def test_a_pin_that_the_model_leaves_out_is_named(edited):
    pin = 'FAULT = { text = "Fault", section = "1", role = "logic" }\nLAMP ='
    part = backlit.load_part("blinker", edited(("spec/blinker/pins.toml", "LAMP =", pin), source=TOY))
    with pytest.raises(backlit.BacklitError, match=r"FAULT is in pins\.toml.*define it with output"):
        backlit.describe(part)


def test_a_part_may_have_a_single_input(edited):
    edits = [
        ("spec/blinker/pins.toml", 'role = "input", default = 0', 'role = "analog"'),
        (MODEL, "timer = chip", "chip.output(SPIKE, abs(EN) - 4)\ntimer = chip"),
    ]
    proofs = backlit.prove(backlit.load_part("blinker", edited(*edits, source=TOY)), only=["waits"])
    assert proofs.results[0].verdict == "proved"


def outcomes(library):
    proofs = backlit.prove(backlit.load_part("blinker", library), timeout=240)
    return {each.id: each for each in (*proofs.results, *proofs.checks)}, proofs.exit_status


def test_a_users_own_part_is_proved():
    found, status = outcomes(TOY)
    assert [each.verdict for each in found.values()] == ["proved"] * 7
    assert status == 0


def test_machines_that_never_settle_prove_nothing(edited):
    found, status = outcomes(edited((MODEL, "SPIKE <= p.V_TH", "SPIKE <= p.V_TH + 1"), source=TOY))
    assert (found["machines-settle"].verdict, found["waits"].verdict, status) == ("refuted", "unknown", 1)


def test_a_missing_priority_is_reported(edited):
    edit = (MODEL, "do=[low(LAMP)], priority=1,", "do=[low(LAMP)],")
    found, status = outcomes(edited(edit, source=TOY))
    assert (
        "lamp.light from waiting and lamp.stop from waiting can both fire"
        in found["priorities-are-declared"].note
    )
    assert status != 0


def test_a_transition_that_cannot_fire_is_reported(edited):
    found, _ = outcomes(edited((MODEL, "spikes >= p.N_SPIKES", "(EN > 5) & (EN < 4)"), source=TOY))
    assert found["every-transition-fires"].verdict == "refuted"
    assert "lamp.latch from on" in found["every-transition-fires"].note


def test_a_hazard_that_holds_fails_the_run(edited):
    found, status = outcomes(
        edited(("properties/blinker.py", 'always("waits"', 'hazard("waits"'), source=TOY)
    )
    assert (found["waits"].verdict, found["waits"].expected, status) == ("proved", "refuted", 1)


def test_a_false_lemma_is_not_used(edited):
    edits = [
        (MODEL, "timer.reached(p.T_DELAY)", "timer.reached(0)"),
        (MODEL, "lamp = chip", 'chip.lemma("dark", ~LAMP)\nlamp = chip'),
    ]
    # With `waits` alone no lemma would be tried, as simulation refutes it.
    part = backlit.load_part("blinker", edited(*edits, source=TOY))
    proofs = backlit.prove(part, only=["waits", "trips"], cache=False)
    assert [each.verdict for each in proofs.results] == ["refuted", "proved"]
    assert proofs.warnings == ["the lemma dark was not proved, so it was not used"]


def test_a_ramp_too_steep_to_follow_fails_the_time_check():
    proofs = backlit.prove("ucc25710", only=["time-can-pass"], settings={"C_ICOMP": "1e-15"}, timeout=240)
    assert [each.verdict for each in proofs.checks] == ["proved", "unknown"]

"""What a user's own model may be called and may do, and what of `transitions` it may not use."""

import math
from fractions import Fraction

import pytest
from library import SWITCH, always, demo, row, rule, verdicts

import backlit
from backlit.kernel.relation import SECONDS, next_input
from backlit.language.expr import NOW
from backlit.simulation.codegen import TICKS_PER_SECOND
from backlit.simulation.levels import thresholds
from backlit.simulation.program import Program
from backlit.simulation.run import Run
from backlit.system.landmarks import landmarks

TAKEN = [
    "dt",
    "time",
    "EN",
    "EN.in",
    "EN.in.next",
    "CAP",
    "CAP.free",
    "m.on",
    "t.started",
    "rose#0",
    "timer:t",
]


def test_no_name_of_a_users_is_one_of_backlits():
    model = SWITCH + 'chip.timer("t")\nchip.timer("dt")\nchip.capacitor(CAP, 1e-9, current=0, ceiling=1)\n'
    model += (
        "chip.capacitor(dt, 1e-9, current=0, ceiling=1)\nchip.capacitor(time, 1e-9, current=0, ceiling=1)\n"
    )
    model += f"for name in {TAKEN}: chip.register(name)\n"
    model += 'chip.machine("a.b", ["*", "c"])\nchip.machine("a", ["=", "b.c"])\n'
    system = demo(model, pins=dict.fromkeys(["CAP", "dt", "time"], "analog")).system()
    names = [each.tag for each in system.state]
    clock, inputs, outputs, timers, ramps, states = 1, 2, 1, 2, 3, 3
    assert len(set(names)) == clock + inputs + outputs + timers + ramps + states + len(TAKEN)
    internal = [SECONDS, *map(next_input, system.inputs), *(ramp.free for ramp in system.ramps)]
    assert set(names).isdisjoint(each.tag for each in internal)
    assert NOW not in map(system.bind, system.model.registers)


def test_a_register_called_dt_does_not_stop_time():
    model = 't, dt = chip.timer("t"), chip.register("dt")\nm = chip.machine("m", ["off", "waiting", "on"])\n'
    model += rule("off", "waiting", "EN > p.V_TH", "t.restart()")
    model += rule("waiting", "on", "t.reached(1)", "high(OUT), assign(dt, 1)")
    model += rule("on", "off", "SENSE > dt", "low(OUT)")
    stated = always("dark", "EN > 0", "~OUT") + always("waits", "OUT", "since(TRUE, EN > p.V_TH)")
    found = verdicts(demo(model, properties=stated))
    assert found.pop("dark") == "refuted"
    assert set(found.values()) == {"proved"}


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("m.on_enter_on(low(OUT))", "`on_enter`"),
        ("m.states['on'].on_exit.append(print)", "`on_exit`"),
        ("m.get_state('on').on_enter = [print]", "`on_enter`"),
        ("m.before_step(low(OUT))", "`before`"),
        ("m.prepare_step(print)", "`prepare`"),
        ("m.after_step(print)", "`after`"),
        ("m.after_state_change = print", "`after_state_change`"),
        ("m.finalize_event.append(print)", "`finalize_event`"),
        ("m.get_transitions()[0].conditions.append(None)", "further condition"),
        ("m.add_transition('reset', 'on', 'off', unless=EN > 1)", "add_transition"),
        ("m.add_ordered_transitions()", "add_transition"),
        ("m.add_state('latched')", "added later"),
        ("m.add_model(chip)", "model object"),
    ],
)
def test_an_unread_feature_is_refused_at_its_line(line, named):
    with pytest.raises(backlit.BacklitError, match=rf"demo\.py:9: backlit does not read .*{named}"):
        demo(SWITCH + line).system()


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("m.initial = 'on'", r":6: .*`initial`"),
        ("m.events['reset'] = m.events['step']", r":6: .*trigger"),
        ("m.get_transitions()[0].conditions[0].target = False", r":7: .*unless"),
    ],
)
def test_an_edit_behind_the_machines_back_is_refused(line, named):
    with pytest.raises(backlit.BacklitError, match=rf"demo\.py{named}"):
        demo(SWITCH + line).system()


def test_an_action_after_the_trigger_is_read():
    system = demo(SWITCH + "m.after_step(low(OUT))").system()
    run = Run(Program(system), system.space.corner())
    run.step(0, {"EN": Fraction(5)})
    assert (run.mode, run.signals()["OUT"]) == ("on", 0)


def test_rounding_refutes_no_true_claim():
    claims = {
        "thirds": "EN / 3 + EN / 3 + EN / 3 >= EN",
        "constants": "EN + p.V_TH / 3 + p.V_TH / 3 + p.V_TH / 3 >= EN + p.V_TH",
        "square": "p.C_IN * p.C_IN > 0",
        "resting": "implies(CAP >= p.V_TH / 3, 3 * CAP >= p.V_TH) & (3 * CAP <= p.V_TH)",
    }
    model = SWITCH + "chip.capacitor(CAP, 1e-9, current=1e-6, ceiling=p.V_TH / 3)"
    system = demo(model, row("C_IN", 1, 2, "pF"), pins={"CAP": "analog"}).system()
    scope = vars(backlit.language) | {name: backlit.language.analog(name)[0] for name in ("EN", "CAP")}
    goals = [system.bind(eval(each, scope)) for each in claims.values()]
    program = Program(system, [*goals, system.bind(scope["CAP"] >= scope["p"].V_TH / 3)])
    for corner in ("min", "typ", "max"):
        run = Run(program, system.space.corner(corner))
        for second, level in enumerate(["0", "1", "2", "-1", "1e-24"]):
            for _ in run.advance(second * TICKS_PER_SECOND, {"EN": Fraction(level)}):
                assert all(run.goals[:-1])
        assert run.goals[-1]


def test_a_rule_and_a_limit_may_act_at_power_up():
    model = 't = chip.timer("t")\nm = chip.machine("m", ["off", "waiting", "on"])\n'
    model += rule("off", "waiting", "EN < p.V_TH", "t.restart()")
    model += rule("waiting", "on", "(EN < p.V_TH) & t.reached(1e-3)", "high(OUT)")
    model += rule(("waiting", "on"), "off", "EN >= p.V_TH", "low(OUT)")
    model += "chip.capacitor(CAP, 1e-9, current=1e-6, floor=0.5, ceiling=2)"
    stated = always("lights", "held(EN < p.V_TH, 1e-3)", "OUT") + always(
        "waits", "OUT", "held(EN < p.V_TH, 1e-3)"
    )
    stated += always("floor", "TRUE", "CAP >= 0.5") + always("never", "EN < p.V_TH", "~OUT")
    found = verdicts(demo(model, properties=stated, pins={"CAP": "analog"}))
    assert found.pop("never") == "refuted"
    assert set(found.values()) == {"proved"}


def test_a_capacitance_may_be_a_number():
    model = SWITCH + "chip.capacitor(CAP, 2e-9, current=choose(OUT, 1e-6, -1), ceiling=3)"
    stated = always("full", "held(OUT, 6.001e-3)", "CAP >= 3") + always(
        "sooner", "held(OUT, 5.9e-3)", "CAP >= 3"
    )
    found = verdicts(demo(model, properties=stated, pins={"CAP": "analog"}), needs=False)
    assert (found["full"], found["sooner"]) == ("proved", "refuted")


GAIN = row("A_CS", 2.85, 3.15, "") + row("V_OFFSET", 1.2, 1.6)
CURRENT_MODE = (
    "chip.capacitor(CAP, 1e-6, current=choose(EN > p.V_TH, 7e-9, -1), ceiling=9)\n"
    'm = chip.machine("m", ["off", "on"])\n'
    "under = SENSE < minimum((CAP - p.V_OFFSET) / p.A_CS, p.V_TH)\n"
    + rule("off", "on", "under", "high(OUT)")
    + rule("on", "off", "~under", "low(OUT)")
)


def test_a_ramp_that_a_gain_scales_crosses_at_the_very_tick():
    system = demo(CURRENT_MODE, GAIN, pins={"CAP": "analog"}).system()
    chip = system.space.corner("max")
    run = Run(Program(system), chip)
    run.step(0, {"EN": Fraction(5), "SENSE": Fraction("0.7")})
    level = Fraction("0.7") * chip["A_CS"] + chip["V_OFFSET"]
    times = [run.time for _ in run.advance(1000 * TICKS_PER_SECOND) if run.fired]
    assert times == [math.floor(level / Fraction("0.007") * TICKS_PER_SECOND) + 1]
    assert run.events < 8
    assert chip["V_TH"] in thresholds(system, chip)["SENSE"]
    assert any("A_CS" in str(each.level) for each in landmarks(system) if each.signal == "SENSE")


def test_a_law_with_a_toleranced_gain_is_proved():
    stated = always("limit", "OUT", "SENSE * p.A_CS < CAP - p.V_OFFSET")
    stated += always("typical", "OUT", "SENSE * 3 < CAP - p.V_OFFSET")
    found = verdicts(demo(CURRENT_MODE, GAIN, stated, pins={"CAP": "analog"}), needs=False)
    assert found.pop("typical") == "refuted"
    assert set(found.values()) == {"proved"}


def test_a_gain_between_two_inputs_gives_their_levels():
    model = SWITCH.replace("EN > p.V_TH", "above").replace("EN <= p.V_TH", "~above")
    system = demo("above = SENSE > (EN - p.V_OFFSET) / p.A_CS\n" + model, GAIN).system()
    found = thresholds(system, system.space.corner(), others=[{"EN": Fraction("4.4"), "SENSE": Fraction(1)}])
    assert found == {"EN": [Fraction("4.4")], "SENSE": [1]}

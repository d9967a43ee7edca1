"""Whatever a chip within the limits does, a scope's view of it is never called a violation."""

import tomllib
from pathlib import Path

import pytest
from conftest import DEEP, EFFORT, MODELS, PARTS
from driver import chips
from hypothesis import given, settings
from hypothesis import strategies as st
from scope import sampled, save, simulated

import backlit
from backlit.units import parse_value

# A quick board, the seconds that it takes to start on it, and the longest wait for what a change does.
BENCHES = {
    "ucc25710": ({"C_SS": 10e-9}, 0.012, 0.014),
    "ucc3972": ({"C_MODE": 1e-9}, 0.0003, 0.0004),
    "ucc3974": ({"C_MODE": 1e-9, "C_LFD": 1e-9}, 0.0014, 0.0006),
    "lx27901": ({"C_SST": 1e-9}, 0.0003, 0.003),
    "uba2071": ({"C_CT": 0.3e-9, "C_CVFB": 1e-9, "C_CIFB": 1e-9, "C_CSWP": 1e-9}, 0.0005, 0.004),
}


def drives_of(part):
    """What the bundled scenarios put on each input: levels, and pulse trains and sines too."""
    found = {}
    for path in part.scenarios.values():
        for step in tomllib.loads(path.read_text(encoding="utf-8"))["step"]:
            for pin, drive in step.items():
                if pin != "time":
                    found[pin, str(drive)] = drive
    return [(pin, drive) for (pin, _), drive in found.items()]


def written(drive, unit, factor):
    if isinstance(drive, dict):
        return "{ " + ", ".join(f"{key} = {value!r}" for key, value in drive.items()) + " }"
    return '"z"' if drive == "z" else f"{float(parse_value(drive, unit)) * factor:.6g}"


@st.composite
def captures(draw, part):
    board, start_up, longest = BENCHES[part.folder.name]
    sheet, time, steps, driven = part.datasheet, start_up, ["[[step]]\ntime = 0"], []
    for pin, drive in draw(st.lists(st.sampled_from(drives_of(part)), min_size=2, max_size=5)):
        factor = draw(st.sampled_from([1, 1, 0.85, 0.93, 1.1]))
        steps.append(f"[[step]]\ntime = {time:.6g}\n{pin} = {written(drive, sheet.pins[pin].unit, factor)}")
        time += longest * draw(st.sampled_from([0.04, 0.3, 1]))
        driven.append(pin)
    scenario = f"format = 1\nuntil = {time:.6g}\n" + "\n".join(steps)
    chip = draw(chips(part.system(board).space))
    outputs = [name for name, pin in sheet.probed.items() if pin.role == "logic" or pin.number]
    first = draw(st.sampled_from([name for name in outputs if sheet.pins[name].role == "logic"]))
    pool = {*driven, *outputs}
    pool |= set(sheet.inputs) if len(pool) < 6 else set()
    others = draw(st.lists(st.sampled_from(sorted(pool - {first})), min_size=3, max_size=3, unique=True))
    start = time * draw(st.sampled_from([0, 0.2, 0.5, 0.9]))
    interval = (time - start) / draw(st.sampled_from([997, 9_973, 39_989]))
    chip = {
        name: float(value)
        for name, value in chip.items()
        if name in sheet.parameters and sheet.parameters[name].equals is None
    }
    steady = {pin: "z" if each.default is None else float(each.default) for pin, each in sheet.inputs.items()}
    holds = {pin: level for pin, level in steady.items() if pin not in (*driven, *others)}
    options = {
        "holds": holds if draw(st.booleans()) else {},
        "settings": board if draw(st.booleans()) else {},
    }
    return scenario, board | chip, [first, *others], start, interval, options


@pytest.mark.parametrize("name", PARTS if DEEP else MODELS)
def test_a_scope_view_of_any_chip_is_no_violation(name, tmp_path):
    part = backlit.load_part(name)

    @settings(max_examples=4 * EFFORT)
    @given(captures(part), st.sampled_from([0.001, 0.004, 0.02]), st.integers(0, 99))
    def check(capture, noise, seed):
        scenario, values, pins, start, interval, options = capture
        (tmp_path / "scenario.toml").write_text(scenario, encoding="utf-8")
        _, columns = simulated(part, tmp_path / "scenario.toml", settings=values)
        view = sampled(name, columns, pins, start, interval, 40_000, noise, seed)
        assert backlit.check(part, save(view), **options).violations == []

    check()


@pytest.mark.parametrize("interval", [100e-9, 40.3e-6])
def test_missing_rows_and_empty_cells_are_no_violation(interval):
    _, columns = simulated("ucc25710", "time,ICOMP\n0,2\n0.03,", settings={"C_SS": "10n"})
    path = Path(save(sampled("ucc25710", columns, "OV GD1 GD2", 0.015, interval, 300)))
    header, *rows = path.read_text(encoding="utf-8").splitlines()
    with_a_gap = rows[:100] + rows[131:]
    with_a_blank = [*rows[:100], rows[100].rpartition(",")[0] + ",", *rows[101:]]
    for damaged in (with_a_gap, with_a_blank):
        path.write_text("\n".join([header, *damaged]), encoding="utf-8")
        assert backlit.check("ucc25710", path).verdict == "conforms"

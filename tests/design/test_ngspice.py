"""The equations against a circuit simulator that knows nothing of them."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import backlit

pytestmark = pytest.mark.skipif(
    not shutil.which("ngspice") and not os.environ.get("BACKLIT_REQUIRE_TOOLS"),
    reason="ngspice is not installed (Debian: apt-get install ngspice)",
)


def spice(circuit, commands):
    """Runs the commands on the circuit, and gives what they measured."""
    Path("test.cir").write_text(
        f"test\n{circuit}\n.control\n{commands}\nquit\n.endc\n.end\n", encoding="utf-8"
    )
    run = subprocess.run(
        ["ngspice", "-n", "-b", "test.cir"], capture_output=True, text=True, timeout=60, check=True
    )
    return {name: float(value) for name, value in re.findall(r"^(\w+)\s+=\s+(\S+)", run.stdout, re.MULTILINE)}


def solved(part, equation, unknown, **values):
    return pytest.approx(backlit.solve(part, equation, unknown, values).value, rel=0.01)


def fitted(part):
    design = backlit.design(part)
    return {each.name: each.value for each in design.components}, {
        each.name: each.typ for each in design.figures
    }


@pytest.mark.parametrize(("r_c", "r_d", "c_t"), [(400e3, 20e3, 10e-9), (150e3, 47e3, 22e-9)])
def test_dimming_oscillator(r_c, r_d, c_t):
    found = spice(
        f"""
        Vsource source 0 4.2
        Rc source up {r_c}
        Rd ramp down {r_d}
        Ct ramp 0 {c_t} ic=1
        Vmiddle middle 0 1.75
        Scharge up ramp middle ramp comparator on
        Sdischarge down 0 ramp middle comparator off
        .model comparator sw vt=0 vh=1.25 ron=1 roff=1e12
        """,
        """
        tran 1u 25m 0 1u uic
        meas tran charge trig v(ramp) val=0.502 rise=2 targ v(ramp) val=2.998 rise=3
        meas tran discharge trig v(ramp) val=2.998 fall=2 targ v(ramp) val=0.502 fall=2
        meas tran period trig v(ramp) val=2 rise=2 targ v(ramp) val=2 rise=3
        meas tran lit trig v(ramp) val=2.998 fall=2 targ v(ramp) val=1.75 rise=3
        """,
    )
    assert found["charge"] == solved("ucc3974", "eq1", "T_C", R_C=r_c, C_T=c_t)
    assert found["discharge"] == solved("ucc3974", "eq2", "T_D", R_D=r_d, C_T=c_t)
    assert found["period"] == solved("ucc3974", "eq3", "T", R_C=r_c, R_D=r_d, C_T=c_t)
    duty = solved("ucc3974", "duty", "D_LFD", R_C=r_c, R_D=r_d, C_T=c_t, V_DIM=1.75)
    assert found["lit"] / found["period"] == duty


def transformer(parts, coupling="0.999999"):
    """The centre-tapped primary from a to b, and the secondary into the ballast capacitor."""
    return f"""
    La a tap {parts["L_PRIMARY"] / 4}
    Lb tap b {parts["L_PRIMARY"] / 4}
    Ls secondary 0 {parts["L_PRIMARY"] * 67**2}
    K1 La Lb {coupling}
    K2 La Ls {coupling}
    K3 Lb Ls {coupling}
    Cres a b {parts["C_RES"]}
    Cballast secondary lamp {parts["C_BALLAST"]}
    """


@pytest.mark.parametrize(("lamp", "figure"), [("1k", "F_RESONANT"), ("1G", "F_UNLIT")])
def test_tank(lamp, figure):
    """Equation 3 takes the ballast capacitor to dominate, so the lit lamp is a low resistance here."""
    parts, figures = fitted("ucc3972")
    found = spice(
        f"{transformer(parts)}\nRlamp lamp 0 {lamp}\nVground b 0 0\nRloss a 0 10k\nIdrive 0 a ac 1",
        "ac lin 6001 30k 90k\nmeas ac resonance max_at vm(a)",
    )
    assert found["resonance"] == pytest.approx(figures[figure], rel=0.01)


def test_secondary():
    found = spice(
        "Isecondary 0 top ac 5m\nCballast top lamp 22p\nRlamp lamp 0 75k\nRleak top 0 1T",
        "ac lin 3 49k 51k\nmeas ac secondary find vm(top) at=50k",
    )
    ballast = backlit.solve(
        "ucc3972", "eq1", "V_CB", {"I_LAMP": "5m", "C_BALLAST": "22p", "F_RESONANT": "50k"}
    )
    assert found["secondary"] == solved("ucc3972", "eq2", "V_SEC", V_CB=ballast.value, V_LAMP=375)


def test_buck_filter():
    """The buck inductor drives half the primary, whose own inductance the equations leave out."""
    parts, _ = fitted("ucc3972")
    found = spice(
        f"""
        {transformer(parts | {"L_PRIMARY": 1.0}, coupling="1")}
        Rlamp lamp 0 1
        Vground b 0 0
        Vdrive drive 0 ac 1
        Rwinding drive coil 1m
        Lbuck coil tap {parts["L_BUCK"]}
        Rfilter tap 0 20
        """,
        """
        ac lin 2001 5k 25k
        let inphase = real(v(tap))
        meas ac corner when inphase=0
        meas ac gain find vm(tap) when inphase=0
        """,
    )
    assert found["corner"] == solved(
        "ucc3972", "eq13", "F_CORNER", L_BUCK=parts["L_BUCK"], C_RES=parts["C_RES"]
    )
    values = {"F_FILTER": found["corner"], "L_BUCK": parts["L_BUCK"], "R_FILTER": 20}
    assert found["gain"] == solved("ucc3972", "eq14", "Q", **values)
    assert found["gain"] > 2 * backlit.solve("ucc3972", "eq14", "Q", values, printed=True).value


def test_buck_inductor_current():
    """With the current that equation 11 is corrected to, a rectified half primary takes the lamp's power."""
    values = {"V_LAMP": 375, "I_LAMP": "5m", "EFFICIENCY": 0.8, "N": 67, "V_SEC": 820}
    current = backlit.solve("ucc3972", "eq11", "I_BUCK", values).value
    found = spice(
        f"Btank tap 0 v=abs({820 * 2**0.5 / 67 / 2} * sin(2 * pi * 50k * time))\nIbuck 0 tap {current}",
        "tran 10n 40u\nlet taken = v(tap) * i(Btank)\nmeas tran power avg taken",
    )
    assert 0.8 * found["power"] == pytest.approx(375 * 0.005, rel=0.01)


@pytest.mark.parametrize(
    "divider", [{"R2": 1e6, "R3": 5.6e3, "R4": 1e6}, {"R2": 4.7e6, "R3": 22e3, "R4": 2.2e6}]
)
def test_en_divider(divider):
    found = spice(
        f"""
        Vbus bus 0 400
        Vblock block 0 0
        R2 bus en {divider["R2"]}
        R3 en 0 {divider["R3"]}
        R4 block en {divider["R4"]}
        Ibias en 0 5u
        """,
        """
        dc Vbus 0 900 1
        meas dc start when v(en)=1.7
        meas dc skip when v(en)=2.76
        dc Vblock 0 400 1
        meas dc ignite when v(en)=2.76
        """,
    )
    assert found["start"] == solved("uba2071", "en_start", "V_HV", **divider)
    assert found["skip"] == solved("uba2071", "en_skip", "V_HV_SKIP", **divider)
    assert found["ignite"] == solved("uba2071", "en_ignite", "V_CBLOCK", V_HV=400, **divider)

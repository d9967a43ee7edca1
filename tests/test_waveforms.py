"""Stimulus files as people save them, and the files that `simulate` writes."""

import json
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import pytest
from bench import Recording, record
from matplotlib.image import imread
from vcd.reader import TokenKind, tokenize

import backlit
from backlit.simulation.scenario_file import board_and_settings

PLAIN = "time,VCC,OV,TJ\n0,12,2,25\n0.0011,,2.7,\n0.0022,,2.3,\n0.003,,,\n"
TIMELINE = [(0, "reset_delay"), (0.0011, "fault"), (0.0022, "reset_delay")]
BURST = "time,ICOMP,DIM\n0,0,z\n0.02,z,\n0.0203,,3\n"


def modes(path, **options):
    return [(change.time, change.mode) for change in backlit.simulate("ucc25710", path, **options).timeline]


@pytest.mark.parametrize(
    "data",
    [
        PLAIN.encode(),
        PLAIN.encode("utf-8-sig"),
        b"OV,time\n2,0\n# a comment\n2.7,0.0011\n2.3,0.0022\n,0.003",
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-32"),
        f"```csv\n{PLAIN}```\n".encode(),
        PLAIN.replace("\n", "\r\n").encode(),
        PLAIN.replace("\n", "\r").encode(),
        PLAIN.replace(",", "\t").encode(),
        PLAIN.replace(",", ";").replace(".", ",").encode(),
        PLAIN.replace(",", " , ").lower().encode(),
        ("Time to trip, bench 2\n\n" + PLAIN.replace("\n", "\n\n")).encode(),
        "Time (µs),VCC [V],OV (mV),TJ (°C)\n0,12,2000,25\n1100,,2700\n2200,,2.3 V\n3000\n".encode("cp1252"),
    ],
)
def test_a_stimulus_reads_the_same_however_it_was_saved(data):
    Path("in.csv").write_bytes(data)
    assert modes("in.csv") == TIMELINE


@pytest.mark.parametrize(
    "text", ['```toml\nC_SS = "20n"\n```\n', "C_SS\u00a0=\u00a02e-8", "C_SS = \u201c20 nF\u201d"]
)
def test_a_board_file_may_be_pasted_from_a_document(text):
    Path("board.toml").write_text(text, encoding="utf-8")
    sheet = backlit.load_part("ucc25710").datasheet
    assert board_and_settings(sheet, "board.toml", None) == {"C_SS": Fraction(20, 10**9)}


def test_until_ends_a_run_sooner_or_later():
    Path("in.csv").write_text(PLAIN)
    assert modes("in.csv", until="2m") == TIMELINE[:2]
    assert modes("in.csv", until="13 ms") == [*TIMELINE, (0.0122, "soft_start")]


def test_the_chip_is_unpowered_before_the_first_row():
    run = record("time,BLON 0.005,3 0.016,")
    assert (run.rows[0]["VCC"], run.edges("VREF", 1), run.edges("LEDSW", 1)) == (0, [0.005], [0.015])


def test_the_timeline_names_the_pin_and_the_threshold(cli):
    Path("in.csv").write_text(PLAIN)
    document = json.loads(cli("simulate", "ucc25710", "in.csv", "--json")[1])
    assert document["format"] == 1
    assert "OV (2.7 V) > V_OVTH (2.6 V)" in document["timeline"][1]["cause"]
    assert "OV (2.3 V) < V_OVTH - V_OVHY (2.36 V)" in document["timeline"][2]["cause"]


def test_settings_override_the_board_file_and_that_the_scenario():
    Path("in.toml").write_text('until = "40m"\n[board]\nC_SS = "20n"\n[[step]]\ntime = 0\nICOMP = 0')
    Path("board.toml").write_text("c_ss = 1.5e-8")
    ends = [
        modes("in.toml", until=0.05, **options)[-1][0]
        for options in ({}, {"board": "board.toml"}, {"board": "board.toml", "settings": {"C_SS": "10n"}})
    ]
    assert ends == pytest.approx([0.01 + farads * 4.15 / 2.5e-6 for farads in (20e-9, 15e-9, 10e-9)])


def test_csv_has_inputs_then_outputs_and_replays_itself():
    Path("in.csv").write_text(BURST)
    backlit.simulate("ucc25710", "in.csv", output="first.csv")
    header = Path("first.csv").read_text().splitlines()[0]
    assert header.startswith("time,VCC,BLON,DIM,OV,UV,CL,TJ,CS,CREF,ICOMP,DSR,DTY,GD1,GD2,LEDSW,VREF,SS,DADJ")
    first = Recording("first.csv")
    assert len(first.edges("GD1", 1)) > 10
    assert record(Path("first.csv")).rows == first.rows


def test_vcd_has_the_same_edges_as_csv():
    edges = record(BURST).edges("GD2", 1)
    backlit.simulate("ucc25710", "stimulus.csv", output="out.vcd")
    codes, rises, levels = {}, [], []
    with Path("out.vcd").open("rb") as file:
        for token in tokenize(file):
            if token.kind is TokenKind.VAR:
                codes[token.var.reference] = token.var.id_code
            elif token.kind is TokenKind.CHANGE_TIME:
                time = token.time_change * 1e-12
            elif token.kind is TokenKind.CHANGE_SCALAR and token.data == (codes["GD2"], "1"):
                rises.append(time)
            elif token.kind is TokenKind.CHANGE_REAL and token.data.id_code == codes["SS"]:
                levels.append(token.data.value)
    assert rises == pytest.approx(edges, abs=1e-12)
    assert levels[-1] == pytest.approx(250 * 0.0103)


def test_pictures_show_the_run_and_keep_a_title_as_text():
    Path("in.toml").write_text("text = '<script>$\\frac{$'\nuntil = 0.014\n[[step]]\ntime = 0")
    for name in ("out.png", "out.svg"):
        backlit.simulate("ucc25710", "in.toml", output=name)
    assert imread("out.png").std() > 0.05
    assert not [each for each in ElementTree.parse("out.svg").iter() if each.tag.endswith("script")]
    assert "GD1" in Path("out.svg").read_text()

"""What cannot be read rightly is refused with its place and cause, and never with a traceback."""

import os
import random
import re
from pathlib import Path

import numpy as np
import pytest
from lookalikes import RAW, SALEAE, SIGROK, STIMULUS, TABLES, TEXT_POINTS, VCD, points, raw_header, read

import backlit
from backlit.waveforms import capture as limits
from backlit.waveforms.csv_reader import read_waveform
from backlit.waveforms.reading import read_capture
from backlit.waveforms.tables import numbers

REFUSED = {
    "in:5: time runs backwards, from 2 s to 1 s": "time,A\n0,1\n\n2,1\n1,1\n",
    "in:4: time runs backwards": "Time,Ampl\n0,1\n1,1\n0,1\n",
    "in:6: time runs backwards": "Segments,2\nTime,Ampl\n0,1\n1,1\n2,1\n1.5,1\n",
    "in:3: the time is missing": "time,A\n0,1\nnan,1\n",
    "in:3: the row has no time": "time,A\n0,1\n,1\n",
    "in:3: A: 'high' is not a value": "time,A\n0,1\n1,high\n",
    "in:2: A: '1 A' is in A": "time,A (V)\n0,1 A\n",
    "in:2: A: '4,700' is ambiguous": "time;A\n0;4,700\n",
    "in:3: A: '1.000' is ambiguous": "time;A\n0,5;1\n1;1.000\n",
    "in:2: a value has no heading": "time,A\n0,1,5\n1,2,5\n",
    "in:3: a value has no heading": "time,A,\n0,1,\n1,2,5\n",
    "in:2: not valid CSV: a quotation mark": 'time,A,Remarks\n0,1,"oops\n1,2,\n2,3,\n',
    "in:1: there are two columns for 'A'": "time,A,A\n0,1,2\n",
    "in:1: the column 'time (days)' is in 'days'": "time (days),A\n0,1\n",
    "in:1: the column 'A (V)' has another unit": "time,A (V)\ns,mV\n0,1\n",
    "'Hertz', which is not a unit of time": "x-axis,1\nHertz,Volt\n0,1\n",
    "the horizontal unit is 'Hz'": "Record Length,1\nHorizontal Units,Hz\nTIME,MATH\n0,1\n",
    "in:1: no column is headed as the time": "v1\tI(R1)\nStep Information: R=1\n0\t0\n1\t1\n",
    "no Start and Increment": "X,CH1\nSequence,Volt\n0,1\n",
    "in:2: the sample interval is 0": "X,CH1,Start,Increment\nSequence,Volt,0,0\n0,1\n",
    "states no sample rate": "; Channels (1/8): D0\nlogic\n1\n",
    "in:7: the time column does not rise evenly": SIGROK.format(1, "D0") + "Time,D0\n2,0\n4,1\n20,0\n",
    "no rows": "time,A\n",
    "no header": "",
    "export it as CSV or VCD": b"PK\3\4\x14\0\0\0",
    "a line longer than the limit": "1," * 2**20 + "1",
    "in:18: time runs backwards, from #10 to #5": VCD.replace("#25", "#5"),
    "in:16: no $var declares the code '?'": VCD.replace("1! b101", "1? b101"),
    "in:16: 'b12' is not a time or a value": VCD.replace("b101", "b12"),
    "no timescale": VCD.replace("$timescale 10 ns $end", ""),
    "ends before $enddefinitions": VCD[:100],
    "not a waveform in time": raw_header("Binary", plot="DC sweep", axis="v\tvoltage").encode()
    + points("<ddd"),
    "point 0 does not have one value": raw_header("Values") + TEXT_POINTS.replace("\t-0.5\n", "", 1),
    "its last signals are lost": RAW["ltspice, by column"].data[:-8],
}


@pytest.mark.parametrize("expected", REFUSED)
def test_a_refusal_names_the_place_and_the_cause(expected):
    with pytest.raises(backlit.BacklitError, match=re.escape(expected)):
        read(REFUSED[expected])


def test_a_file_beyond_a_limit_is_refused(monkeypatch):
    with Path("huge.csv").open("wb") as file:
        file.truncate(limits.LARGEST_CAPTURE + 1)
    with pytest.raises(backlit.BacklitError, match="limit of 2,048 MiB"):
        read_capture(Path("huge.csv"))
    Path("huge.csv").unlink()
    monkeypatch.setattr(limits, "MOST_CHANNELS", 2)
    monkeypatch.setattr(limits, "MOST_VALUES", 50)
    for content, expected in (("time,A,B,C\n", "2 channels"), (TABLES["plain"].data, "50 values")):
        with pytest.raises(backlit.BacklitError, match=f"limit of {expected}"):
            read(content)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_and_not_waited_for():
    os.mkfifo("pipe.csv")
    with pytest.raises(backlit.BacklitError, match="not a regular file"):
        read_capture(Path("pipe.csv"))


def test_blocks_join_up_and_only_an_odd_one_goes_cell_by_cell(monkeypatch):
    slow, by_cell = [], numbers._cell_by_cell
    monkeypatch.setattr("backlit.files._BLOCK", 500)
    monkeypatch.setattr(numbers, "_cell_by_cell", lambda *each: slow.append(each) or by_cell(*each))
    lines = ["time;A;", *(f"{n};{n},5;" for n in range(400))]
    lines[201] = "200;200500 m;"
    assert list(read("\r\n".join(lines).encode("utf-16")).channels[0].values) == [n + 0.5 for n in range(400)]
    assert len(slow) == 1
    lines[350] = "3;0;"
    with pytest.raises(backlit.BacklitError, match="in:351: time runs backwards"):
        read("\n".join(lines))


def test_a_quoted_remark_may_run_over_the_end_of_a_block(monkeypatch):
    monkeypatch.setattr("backlit.files._BLOCK", 100)
    text = "time,A,Remarks\n" + "".join(f'{n},{n},"one\ntwo"\n' for n in range(60))
    assert list(read(text).channels[0].values) == list(range(60))


SCRAPS = [
    *(bytes([byte]) for byte in b',;\t\n\r"#$ -.()0z\0\xff'),
    *(
        b"1e999",
        b"nan",
        b"-inf",
        b"9" * 400,
        b"time",
        b"$end",
        b"0x",
        b"1e-400",
        b"Title:",
        b"(ms)",
        b"1e300",
    ),
]


def damaged(data, chance):
    for _ in range(chance.choice([1, 1, 2, 5])):
        # Most of the logic is in the header, so most of the damage is too.
        at = int(len(data) * chance.random() ** 2)
        to = at + chance.choice([0, 1, 1, 4, 30, len(data)])
        other = chance.randrange(len(data) + 1)
        scrap = chance.choice([b"", chance.choice(SCRAPS), chance.choice(SCRAPS), data[other : other + 40]])
        data = data[:at] + scrap + data[to:]
    return data


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(3))
def test_a_damaged_file_is_read_soundly_or_refused(seed):
    chance, path, sheet = random.Random(seed), Path("in"), backlit.load_part("ucc25710").datasheet
    whole = [each.data for each in (TABLES | RAW).values()] + [
        each.encode() for each in (SALEAE, STIMULUS, VCD) * 3
    ]
    for data in whole * 8:
        path.write_bytes(damaged(data.replace(b"CH1", b"VCC"), chance))
        try:
            if chance.random() < 0.3:
                assert read_waveform(path, sheet).steps[0][0] >= 0
            channels = read_capture(path).channels
        except backlit.BacklitError as error:
            assert str(error).startswith("in")
            assert "\n" not in str(error)
            continue
        for channel in channels:
            assert len(channel.times) == len(channel.values) > 0
            assert np.isfinite(channel.times).all()
            assert (np.diff(channel.times) >= 0).all()
            assert not np.isinf(channel.values).any()

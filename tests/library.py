"""Writes a small library of one part, `demo`, with the inputs EN and SENSE."""

import textwrap
from pathlib import Path

import backlit

IMPORTS = "from backlit.language import *\n"
ROLES = {"EN": "input", "SENSE": "input", "OUT": "logic"}


def row(name, low, high, unit="V", **more):
    extra = "".join(f", {key} = {value!r}" for key, value in more.items())
    return f'{name} = {{ text = "", section = "1", min = {low}, max = {high}, unit = "{unit}"{extra} }}\n'


def demo(model, parameters="", properties="", *, board="", pins=None, files=None):
    """`model` and `properties` are code, with `chip`, `properties` and the pins declared.

    `files` are further ones of its `spec/` folder, or replace its own.
    """
    roles = ROLES | (pins or {})
    declared = "".join(
        f"({name},) = {'logic' if role == 'logic' else 'analog'}('{name}')\n" for name, role in roles.items()
    )
    texts = {
        "spec/demo/datasheet.toml": 'format = 1\nvendor = ""\ndocument = "D"\nparts.demo = { text = "" }\n',
        "spec/demo/pins.toml": "".join(
            f'{name} = {{ text = "", section = "1", role = "{role}"{", default = 0" * (role == "input")} }}\n'
            for name, role in roles.items()
        ),
        "spec/demo/parameters.toml": row("V_TH", 1, 2) + parameters,
        "spec/demo/board.toml": board,
        "spec/demo/requirements.toml": 'works = { text = "", section = "1", status = "proved" }\n',
        "models/demo.py": f"{IMPORTS}{declared}chip = Model()\n{textwrap.dedent(model)}",
        "properties/demo.py": f"{IMPORTS}{declared}properties = Properties()\n{textwrap.dedent(properties)}",
    }
    folder = Path(f"library{len(list(Path().glob('library*')))}")
    texts |= {f"spec/demo/{name}": text for name, text in (files or {}).items()}
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return backlit.load_part("demo", folder)


def rule(source, dest, when, do="", machine="m"):
    ends = f"source={source!r}, dest={dest!r}"
    return f'{machine}.rule("to-{dest}", "", requirement="works", {ends}, when={when}, do=[{do}])\n'


def always(name, when, then):
    return f'properties.always("{name}", "", covers="works", when={when}, then={then})\n'


def verdicts(part, **options):
    proofs = backlit.prove(part, jobs=1, timeout=240, **options)
    return {each.id: each.verdict for each in (*proofs.results, *proofs.checks)}


SWITCH = (
    'm = chip.machine("m", ["off", "on"])\n'
    + rule("off", "on", "EN > p.V_TH", "high(OUT)")
    + rule("on", "off", "EN <= p.V_TH", "low(OUT)")
)

"""The manual's examples run, and print what it says that they do."""

import re
import shlex
import tomllib
from pathlib import Path

import pytest
from conftest import ROOT, stated_for

import backlit

# The tutorial's commands depend on each other, so it has a test of its own.
PAGES = [ROOT / "README.md", *sorted(set(ROOT.glob("docs/*.md")) - {ROOT / "docs/tutorial.md"})]


def blocks(language, pages=PAGES):
    pattern = rf"```{language}\n(.*?)```"
    return [
        block for page in pages for block in re.findall(pattern, page.read_text(encoding="utf-8"), re.DOTALL)
    ]


COMMANDS = [each for block in blocks("console") for each in re.findall(r"\$ backlit (.*)\n([^$]*)", block)]


@pytest.mark.parametrize(
    ("command", "shown"),
    [
        pytest.param(command, shown, id=command, marks=[pytest.mark.slow] * ("vectors ucc25710" in command))
        for command, shown in COMMANDS
    ],
)
def test_command(cli, command, shown):
    Path("examples").symlink_to(ROOT / "examples")
    status, output, _ = cli(*shlex.split(command))
    assert status == int("refuted" in shown)
    assert set(shown.splitlines()) - {"..."} <= set(output.splitlines())


@pytest.mark.parametrize("suffix", ["csv", "toml"])
def test_stimulus(suffix):
    (text,) = blocks(suffix)
    Path(f"example.{suffix}").write_text(text, encoding="utf-8")
    assert "running" in [change.mode for change in backlit.simulate("ucc25710", f"example.{suffix}").timeline]


def test_python_example():
    (code,) = blocks("python", [ROOT / "docs/api.md"])
    assert "assert" in code
    exec(code, {})


def test_the_readme_counts_the_properties():
    hazards = [each.hazard for each in stated_for(backlit.load_part("ucc25710"))]
    assert f"ucc25710: {hazards.count(False)} proved, {hazards.count(True)} refuted" in blocks("console")[0]


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    for file, section in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / (file or page.name)
        assert target.exists()
        if section:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert section in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_every_package_is_shipped():
    setup = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]
    found = {
        ".".join([name, *marker.parent.relative_to(ROOT / folder).parts])
        for name, folder in setup["package-dir"].items()
        for marker in (ROOT / folder).rglob("__init__.py")
    }
    assert found == set(setup["packages"])

"""Finds the parts, bundled or in a user's library, and loads their three folders."""

import copy
import hashlib
import importlib
import sys
import traceback
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import TypeVar

from backlit.datasheet.loader import load_cover, load_datasheet
from backlit.datasheet.sheet import Datasheet
from backlit.datasheet.space import Space
from backlit.datasheet.stops import Cause, load_causes
from backlit.errors import BacklitError, ModelError, match_name, suggestion
from backlit.language.expr import Expr
from backlit.language.model import Model
from backlit.language.properties import NamedTerm, Properties, Property
from backlit.system.system import System

Exported = TypeVar("Exported")
_CODE_FOLDERS = ("spec", "models", "properties")


@dataclass(frozen=True)
class Part:
    """One orderable controller. Its datasheet, model and properties load when first used."""

    name: str
    text: str
    is_grade: bool
    folder: Path
    package: str

    @cached_property
    def datasheet(self) -> Datasheet:
        return load_datasheet(self.folder, self.name)

    @cached_property
    def model(self) -> Model:
        return self.export("models", "chip", Model)

    @cached_property
    def properties(self) -> dict[str, Property]:
        found = self.export("properties", "properties", Properties).by_id
        known = self.datasheet.requirements
        for each in found.values():
            for name in each.requirements:
                if name not in known:
                    raise ModelError(
                        f"{each.place}: there is no requirement {name!r}; {suggestion(name, known)}"
                    )
        return found

    @property
    def terms(self) -> dict[str, NamedTerm]:
        """What the properties name and define."""
        return self.export("properties", "properties", Properties).terms

    @property
    def property_variables(self) -> dict[str, Expr]:
        """The expressions that the properties' module keeps in variables, or in the fields of objects."""
        _ = self.properties
        module = vars(sys.modules[f"{self.package}.properties.{self.folder.name}"])
        found = dict(module)
        for name, value in module.items():
            if type(value).__module__.startswith(f"{self.package}.properties"):
                found |= {f"{name}_{field}": each for field, each in getattr(value, "__dict__", {}).items()}
        return {name: value for name, value in found.items() if isinstance(value, Expr) and name[0] != "_"}

    @cached_property
    def causes(self) -> dict[str, Cause]:
        """What can stop it."""
        return load_causes(self.folder, self.datasheet)

    @property
    def scenarios(self) -> dict[str, Path]:
        return {path.stem: path for path in sorted(self.folder.glob("scenarios/*.toml"))}

    def system(
        self, settings: Mapping[str, object] | None = None, readings: Mapping[str, str] | None = None
    ) -> System:
        return System(self.model, Space(self.datasheet, settings), readings)

    def with_model(self, model: Model) -> "Part":
        """The same datasheet and properties, with another model."""
        twin = copy.copy(self)
        twin.__dict__["model"] = model
        return twin

    def export(self, folder: str, attribute: str, kind: type[Exported], *module: str) -> Exported:
        """What the part's entry in one of the three folders defines, or a `module` within that entry."""
        path = "/".join([folder, self.folder.name, *module])
        name = f"{self.package}.{path.replace('/', '.')}"
        try:
            exported = getattr(importlib.import_module(name), attribute, None)
        except Exception as error:
            if isinstance(error, ModuleNotFoundError) and name.startswith(error.name or "?"):
                raise ModelError(f"{self.name} has no {path}.py; add it") from None
            frames = traceback.extract_tb(error.__traceback__)
            own = [frame for frame in frames if folder in Path(frame.filename).parts[-3:-1]]
            place = f"{own[-1].filename}:{own[-1].lineno}" if own else name
            if isinstance(error, SyntaxError):
                raise ModelError(f"{error.filename}:{error.lineno}: {error.msg}") from None
            is_parameter = isinstance(error, NameError) and error.name in self.datasheet.quantities
            hint = f"; write p.{getattr(error, 'name', '')}" * is_parameter
            raise ModelError(f"{place}: {error}{hint}") from None
        if not isinstance(exported, kind):
            raise ModelError(f"{path} must define `{attribute} = {kind.__name__}()`")
        return exported


def list_parts(library: str | Path | None = None) -> list[Part]:
    """The bundled parts, and those of `library`, which replace bundled ones of the same name."""
    roots = {"backlit": Path(importlib.import_module("backlit.spec").__path__[0])}
    if library is not None:
        roots[_mount(Path(library))] = Path(library) / "spec"
    parts = {}
    for package, root in roots.items():
        for cover in sorted(root.glob("*/datasheet.toml")):
            for name, variant in load_cover(cover.parent).parts.items():
                parts[name] = Part(name, variant.text, variant.grade, cover.parent, package)
    return list(parts.values())


def load_part(name: str, library: str | Path | None = None) -> Part:
    parts = {part.name: part for part in list_parts(library)}
    return parts[match_name(name, parts, "part")]


def as_part(part: str | Part) -> Part:
    return part if isinstance(part, Part) else load_part(part)


def _mount(library: Path) -> str:
    """Make the folder importable as a package of its own, and return that package's name."""
    if not any(library.glob("spec/*/datasheet.toml")):
        raise BacklitError(f"{library} is not a library: it has no spec/<datasheet>/datasheet.toml")
    folder = str(library.resolve())
    # Edited code gets a new name, or a long-lived process would go on proving the old model.
    sources = (path for each in _CODE_FOLDERS for path in sorted(library.glob(f"{each}/**/*.py")))
    stamps = [(path.name, path.stat().st_mtime_ns, path.stat().st_size) for path in sources if path.is_file()]
    name = f"_backlit_library_{hashlib.sha256(repr((folder, stamps)).encode()).hexdigest()[:12]}"
    if name not in sys.modules:
        sys.modules[name] = ModuleType(name)
        sys.modules[name].__path__ = [folder]
    return name

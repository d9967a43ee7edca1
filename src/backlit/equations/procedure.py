"""A datasheet's design procedure as it is declared: what it asks for, and its steps."""

from collections.abc import Callable

from backlit.equations.book import Domain, Variable, variable
from backlit.equations.worksheet import Worksheet


class Procedure:
    """`example` says where the default requirements come from, and `steps` fills in a worksheet."""

    def __init__(self, example: str, steps: Callable[[Worksheet], None]) -> None:
        self.example = example
        self.steps = steps
        self.variables: dict[str, Variable] = {}
        self.required: list[str] = []
        self.optional: list[str] = []

    def symbol(self, name: str, example: str, text: str, domain: Domain = "positive") -> None:
        """Declare a requirement or a component that no equation has."""
        self.variables[name] = variable(name, example, text, domain)

    def requires(self, names: str) -> None:
        """Symbols that a requirements file must give."""
        self.required += names.split()

    def assumes(self, names: str) -> None:
        """Symbols that keep their example value unless the file gives another."""
        self.optional += names.split()

"""Design equations and procedures: everything that `spec/NAME/equations.py` and `design.py` import."""

from backlit.equations.book import Book
from backlit.equations.procedure import Procedure
from backlit.equations.worksheet import Worksheet

__all__ = ["Book", "Procedure", "Worksheet"]

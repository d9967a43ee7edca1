"""Prints properties as claims, with their terms and their numbers."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import backlit
from backlit.cli.common import print_table
from backlit.statements.operators import operators_in

Row = Mapping[str, Any]


def print_terms(terms: Sequence[Row]) -> None:
    if terms:
        print("\nTerms, which the properties and your own claims can use")
        print_table(_term_rows(terms, with_numbers=True), indent="  ")


def print_properties(properties: Sequence[Row]) -> None:
    if properties:
        print("\nProperties, under the readings in force. Numbers are over every chip, on the default board")
    for each in properties:
        print(f"\n  {each['id']}")
        says = ["hazard" if each["hazard"] else "says", each["text"]]
        numbers = _labelled("numbers", map(_number, each["numbers"]))
        print_table(([label.ljust(7), text] for label, text in (says, *_claim_rows(each), *numbers)), "    ")


def print_operators(statements: Iterable[str]) -> None:
    if used := operators_in(statements):
        print("\nOperators in the claims")
        print_table(used.items(), indent="  ")


def print_audit(
    part: "backlit.Part",
    ids: Iterable[str],
    settings: Mapping[str, str],
    board: Path | None,
    readings: Mapping[str, str],
) -> None:
    """Each of these properties whole: all that a reader needs to hold it against the datasheet."""
    if not (wanted := [each for each in ids if each in part.properties]):
        return
    from backlit.simulation.scenario_file import board_and_settings
    from backlit.statements.book import Statements

    statements = Statements(part, part.system(board_and_settings(part.datasheet, board, settings), readings))
    for id in wanted:
        stated = statements.of(id)
        print(f"\n{id} states:")
        readings_used = [["readings", f"It is worded for {', '.join(stated.readings)}."]] * bool(
            stated.readings
        )
        print_table([*_claim_rows(asdict(stated)), *readings_used], indent="  ")
        if stated.terms:
            print("  where")
            print_table(_term_rows([asdict(statements.term(name)) for name in stated.terms]), indent="    ")
        if numbers := statements.numbers_behind(id):
            print(f"  over every chip, on {'this' if settings or board else 'the default'} board")
            print_table(([_number(asdict(each))] for each in numbers), indent="    ")


def _claim_rows(stated: Row) -> list[list[str]]:
    rows = [
        ["claim", stated["statement"]],
        ["witness", stated["witness"] and f"A run must also reach {stated['witness']}"],
        ["scope", stated["stated_for"]],
    ]
    return [row for row in rows if row[1]]


def _term_rows(terms: Sequence[Row], with_numbers: bool = False) -> Iterator[list[str]]:
    for each in terms:
        numbers = map(_number, each["numbers"]) if with_numbers else ()
        yield from _labelled(each["name"], filter(None, [each["text"], f"= {each['statement']}", *numbers]))


def _labelled(label: str, lines: Iterable[str]) -> Iterator[list[str]]:
    return ([label if index == 0 else "", line] for index, line in enumerate(lines))


def _number(number: Row) -> str:
    return f"{number['name']} is {number['text']}"

"""Commands on users' data files: inspect."""

from typing import Annotated

import typer

from ..objectives.errors import InputError

ReadOptions = Annotated[
    list[str] | None,
    typer.Option(
        "--option",
        metavar="KEY=VALUE",
        help="How to read the file: sheet, lines, decimal, delimiter, encoding, COLUMN_unit.",
    ),
]


def read_options(texts: list[str] | None) -> dict[str, str]:
    """The values of `--option KEY=VALUE`."""
    options = {}
    for text in texts or []:
        key, _, value = text.partition("=")
        if not (key.strip() and value):
            raise InputError(f"--option {text}: expected KEY=VALUE, such as sheet=2.")
        options[key.strip()] = value.strip() or value
    return options


COMMANDS = ()

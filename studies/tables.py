"""The one reader for users' tables."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..objectives.errors import InputError
from .files import decode, read_bytes
from .table_columns import Column, UserTable
from .table_headers import split_header

__all__ = ["Column", "UserTable", "read_table"]

FILE_BYTES = 250_000_000


def read_table(path: Path, options: Mapping[str, Any], where: str) -> UserTable:
    data = read_bytes(path, FILE_BYTES, where)
    text = decode(data)[0].splitlines()
    delimiter = max(",\t;|", key="".join(text[:20]).count)
    rows = [(n, row) for n, row in enumerate(csv.reader(text, delimiter=delimiter), 1) if any(row)]
    if len(rows) < 2:
        raise InputError(f"{where}: {path} holds no table. Give a header and rows of numbers.")
    lines = np.array([line for line, _ in rows[1:]])
    notes: list[str] = []
    columns = []
    for index, header in enumerate(rows[0][1]):
        cells = [row[index].strip() if index < len(row) else "" for _, row in rows[1:]]
        try:
            values = np.array([float(cell or "nan") for cell in cells])
        except ValueError:
            values = np.array(cells)
        name, unit = split_header(header)
        unit = options.get(f"{name}_unit", unit)
        columns.append(Column(header, name, unit, values, lines, index + 1, notes=notes))
    return UserTable(path, data, columns, notes)

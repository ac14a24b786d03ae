"""Edges as rows of (u, v) or (u, v, weight), or as a table whose header says which is which."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from ..model.labels import is_blank
from .columns import Values, columns_of, is_table
from .edge_tables import weight_column
from .headers import named_ends
from .misread import refuse_header_of_weights, refuse_misread_file
from .tables import has_no_names

SHAPES = "(u, v) or (u, v, weight)"


def columns_of_rows(rows: Any, name: str, weight: Hashable) -> list[Any]:
    """Return the sources, the targets and the weights. `weight` names their column, or is None."""
    if is_table(rows):
        return _named_columns(columns_of(rows), name, weight)
    if isinstance(rows, str | bytes) or not isinstance(rows, Iterable):
        raise TypeError(f"{name} must be rows of {SHAPES} or a table, not {type(rows).__name__}")
    if isinstance(rows, np.ndarray) and rows.ndim == 2 and rows.dtype.kind == "f":
        ids = rows[:, :2]  # Only the weights have made these floats.
        rows = rows.astype(object)
        if (np.abs(ids) < 2**53).all() and (ids % 1 == 0).all():
            rows[:, :2] = ids.astype(np.int64)
    rows = rows.tolist() if isinstance(rows, np.ndarray) else list(rows)
    if not set(map(type, rows)) <= {tuple, list} or not set(map(len, rows)) <= {2, 3}:
        for number, row in enumerate(rows):
            if not isinstance(row, tuple | list | np.ndarray) or len(row) not in (2, 3):
                raise ValueError(f"row {number} of {name} must be {SHAPES}, not {row!r}")
    weights = [row[2] if len(row) == 3 else 1 for row in rows]
    return [[row[0] for row in rows], [row[1] for row in rows], weights]


def _named_columns(table: dict[Any, Values], name: str, weight: Hashable) -> list[Any]:
    filled = [key for key, column in table.items() if not all(map(is_blank, column))]
    ends = named_ends(table, short_too=True)
    if not filled and (ends or len(table) <= 3):
        return [[], [], None]
    if not ends:
        refuse_misread_file(table, rows=None)
        refuse_header_of_weights(table, rows=None, is_adjacency=False)
    if not ends and (len(filled) == 2 or (len(filled) == 3 and has_no_names(list(table)))):
        return [*(table[key] for key in filled), None][:3]
    if not ends:
        raise ValueError(
            f"the columns of {name} are {list(table)}, which do not say which are the ends; "
            "name those 'source' and 'target', and any weights 'weight'"
        )
    found = weight_column(table, ends, weight, name)
    return [table[ends[0]], table[ends[1]], None if found is None else table[found]]

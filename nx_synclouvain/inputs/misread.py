"""The signs that a file was read with the wrong separator or the wrong header."""

import re
from typing import Any

from ..model.labels import is_blank
from .columns import Values
from .errors import NotAGraphError
from .spelling import label_key
from .weights import parsed

# The readers of files give these names to an empty header cell, or to an index that was stored.
UNNAMED = re.compile(r"\s*|Unnamed: \d+|_duplicated_\d+|__index_level_0__")
NUMERAL = re.compile(r" ?[-\d.e]+(_duplicated_\d+)?")
NO_HEADER = "if the file has no header, read it with header=None, or in polars has_header=False"


def refuse_misread_file(columns: dict[Any, Values], rows: list[Any] | None) -> None:
    names = list(columns)
    filled = [name for name in names if not all(map(is_blank, columns[name]))]
    is_text = all(is_text_column(columns[name]) for name in filled)
    # pandas makes an index of all that a line has beyond the header.
    has_spilt = len(names) == 1 and rows and isinstance(rows[0], tuple)

    first_cell = str(names[0] if names else rows and rows[0])
    separator = next((mark for mark in ";\t|" if mark in first_cell), None)
    has_only_text = (filled or rows) and is_text and not has_spilt
    if len(names) <= 1 and (separator or has_only_text):
        raise NotAGraphError(
            "the table has one column of text and no cells; read the file with its own separator, "
            f"as with read_csv(sep={separator or ' '!r}), and skip any title above the header"
        )

    unnamed = sum(map(is_unnamed, filled[1:]))
    if has_spilt or unnamed > (0 if is_text else 1):
        title = next((name for name in names if not is_unnamed(name)), "")
        raise NotAGraphError(
            f"the table's header has {title!r}, which looks like a title above the real one; "
            "skip it, as with read_csv(skiprows=1)"
        )


def refuse_header_of_weights(
    columns: dict[Any, Values], rows: list[Any] | None, is_adjacency: bool
) -> None:
    """The readers give a suffix to a name that the header repeats, as they would to a weight."""
    names = [name for name in columns if not all(map(is_blank, columns[name]))]
    suffixed = {f"{name}{suffix}" for name in names for suffix in (".1", "_duplicated_0")}
    if suffixed.isdisjoint(names) or not all(NUMERAL.fullmatch(str(name)) for name in names[1:]):
        return
    labels = set(map(label_key, rows or columns[names[0]]))
    is_square = not rows and len(names) == len(columns[names[0]]) and parsed(names[0]) is not None
    are_codes = is_adjacency and (is_square or labels.issuperset(map(label_key, names[1:])))
    if not are_codes and not is_unnamed(names[0]):
        raise NotAGraphError(
            f"the header looks like a row of weights; {NO_HEADER}. If it holds labels, pass "
            "exact_ids=True"
        )


def is_unnamed(name: Any) -> bool:
    return isinstance(name, str) and bool(UNNAMED.fullmatch(name))


def is_text_column(column: Values) -> bool:
    first_value = next((value for value in column if not is_blank(value)), None)
    return isinstance(first_value, str | bytes)

"""Read a column of values, whatever holds it.

This is the one place that does. pandas, polars and Arrow are read through narwhals, which knows
the nulls that `np.asarray` would throw away.
"""

import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from ..model.labels import is_missing, node_list
from .errors import NotANumberError

Values = np.ndarray | list[Any]


def library_of(values: Any) -> str | None:
    """Subclasses count as their library's."""
    homes = {kind.__module__.partition(".")[0] for kind in type(values).__mro__}
    return next((name for name in ("pandas", "polars", "pyarrow", "xarray") if name in homes), None)


def as_column(values: Any, name: str) -> Values:
    """A 1-D array if one holds the values as they are. Otherwise a list, with None for a null."""
    if isinstance(values, str | bytes | Mapping | Set) or not (
        isinstance(values, Iterable) or hasattr(values, "__array__")
    ):
        raise NotANumberError(f"{name} must be a sequence or an array, not {type(values).__name__}")
    if not hasattr(values, "__array__"):
        return values if type(values) is list else list(values)
    if (series := as_series(values)) is not None:
        return values_of(series)
    if (array := np.asarray(values)).ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, but has shape {array.shape}")
    return list(values.tolist()) if isinstance(values, np.ma.MaskedArray) else array


def as_series(values: Any) -> Any:
    """The column as a narwhals Series, or None if it is not one of a table library."""
    library = library_of(values)
    if library in (None, "xarray") or len(getattr(values, "shape", (0,))) != 1:
        return None
    import narwhals

    if library == "pandas" and not hasattr(values, "iloc"):  # an index, or a bare array
        values = sys.modules["pandas"].Series(getattr(values, "to_flat_index", lambda: values)())
    if library == "pandas" and str(getattr(values.dtype, "storage", "")).startswith("pyarrow"):
        values, library = values.array.__arrow_array__(), "pyarrow"
    if library == "pyarrow":
        values = sys.modules["pyarrow"].chunked_array(
            getattr(values, "chunks", [values]), values.type
        )
    return narwhals.from_native(values, series_only=True)


def values_of(series: Any) -> Values:
    native = series.to_native()
    if isinstance(getattr(native, "dtype", None), np.dtype):  # pandas, over a plain array
        return np.asarray(native)
    kind = series.dtype
    fits = kind.is_float() or (kind.is_integer() and "128" not in str(kind))
    if (fits or _is_finer_than_datetime(series)) and not series.null_count():
        return np.asarray(series.to_numpy())
    return [None if is_missing(value) else value for value in series.to_list()]


def _is_finer_than_datetime(series: Any) -> bool:
    """Whether Python's own times would round these, and so make one id of two."""
    if getattr(series.dtype, "time_unit", None) != "ns" or not series.implementation.is_polars():
        return False
    return bool((series.to_native().to_physical() % 1000).any())


def index_of(values: Any) -> Any:
    """The labels that a column has for its rows, as a pandas index, or None."""
    if library_of(values) == "xarray" and getattr(values, "ndim", 0) == 1:
        values = values.to_series()
    is_series = library_of(values) == "pandas" and hasattr(values, "iloc") and values.ndim == 1
    return values.index if is_series else None


def check_length(length: int, name: str, expected: int, of: str) -> None:
    if length != expected:
        raise ValueError(
            f"{name} must have one entry for each of the {expected} {of}, but has {length}"
        )


def columns_of(table: Any) -> tuple[list[Any], list[Values]]:
    """A table's header and columns."""
    import narwhals

    header = table.column_names if library_of(table) == "pyarrow" else table.columns
    check_labels("column", names := node_list(as_column(header, "the header")))
    frame = narwhals.from_native(table, eager_only=True)
    return names, [as_column(column.to_native(), "a column") for column in frame.iter_columns()]


def check_labels(kind: str, labels: list[Any]) -> None:
    if any(map(is_missing, labels)):
        raise ValueError(
            f"{kind} {[*map(is_missing, labels)].index(True)} of the table has no label; "
            "give it one, or drop it if it is empty"
        )
    if len(set(labels)) < len(labels):
        twice = Counter(labels).most_common(1)[0][0]
        raise ValueError(
            f"the table has the {kind} label {twice!r} twice; merge or rename those {kind}s"
        )

"""Read a column of values, whatever holds it.

pandas, polars and Arrow are read through narwhals, which knows the nulls that `np.asarray` loses.
"""

import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from ..model.labels import is_missing, node_list
from .errors import NotAGraphError, NotANumberError

Values = np.ndarray | list[Any]


def library_of(values: Any) -> str | None:
    """Subclasses count as their library's."""
    homes = {kind.__module__.partition(".")[0] for kind in type(values).__mro__}
    return next((name for name in ("pandas", "polars", "pyarrow", "xarray") if name in homes), None)


def is_anndata(value: Any) -> bool:
    return hasattr(value, "obsp")


def is_table(value: Any) -> bool:
    return library_of(value) is not None and len(getattr(value, "shape", ())) == 2


def as_column(values: Any, name: str) -> Values:
    """Return a 1-D array if one holds the values as they are.

    Otherwise return a list, with None for a null.
    """
    is_array = hasattr(values, "__array__")
    is_ordered = isinstance(values, Iterable) and not isinstance(
        values, str | bytes | Mapping | Set
    )
    if not is_array and not is_ordered:
        raise NotANumberError(f"{name} must be a sequence or an array, not {type(values).__name__}")
    if not is_array:
        return values if type(values) is list else list(values)
    series = as_series(values)
    if series is not None:
        return values_of(series)
    array = np.asarray(values)
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, but has shape {array.shape}")
    return list(values.tolist()) if isinstance(values, np.ma.MaskedArray) else array


def as_series(values: Any) -> Any:
    """Return the column as a narwhals Series, or None if it is not one of a table library."""
    library = library_of(values)
    if library in (None, "xarray") or len(getattr(values, "shape", (0,))) != 1:
        return None
    import narwhals

    if library == "pandas" and not hasattr(values, "iloc"):  # It is an index, or a bare array.
        flat = values.to_flat_index() if hasattr(values, "to_flat_index") else values
        values = sys.modules["pandas"].Series(flat)
    if library == "pandas" and str(getattr(values.dtype, "storage", "")).startswith("pyarrow"):
        values = values.array.__arrow_array__()
    if library_of(values) == "pyarrow":
        chunks = getattr(values, "chunks", [values])
        values = sys.modules["pyarrow"].chunked_array(chunks, values.type)
    return narwhals.from_native(values, series_only=True)


def values_of(series: Any) -> Values:
    import narwhals

    native = series.to_native()
    kind = series.dtype
    if isinstance(getattr(native, "dtype", None), np.dtype):  # pandas has a plain array here.
        return np.asarray(native)
    fits = kind.is_float() or (kind.is_integer() and "128" not in str(kind))
    if fits and not series.null_count():
        return np.asarray(series.to_numpy())
    values = [None if is_missing(value) else value for value in series.to_list()]
    if _counts_nanoseconds(series):
        # Python's own times end at microseconds, and would make one id of two.
        exact = np.datetime64 if kind == narwhals.Datetime else np.timedelta64
        for row, ticks in enumerate(series.cast(narwhals.Int64).to_list()):
            if ticks and ticks % 1000:
                values[row] = exact(ticks, "ns")
    return values


def _counts_nanoseconds(series: Any) -> bool:
    if series.implementation.is_pandas_like():  # Its own times keep them.
        return False
    if str(series.dtype) == "Time":
        return series.implementation.is_polars() or "[ns]" in str(series.to_native().type)
    return getattr(series.dtype, "time_unit", None) == "ns"


def index_of(values: Any) -> Any:
    """Return the labels that a column has for its rows, as a pandas index, or None."""
    if library_of(values) == "xarray" and getattr(values, "ndim", 0) == 1:
        values = values.to_series()
    is_series = library_of(values) == "pandas" and hasattr(values, "iloc") and values.ndim == 1
    return values.index if is_series else None


def is_default(index: Any) -> bool:
    """Tell whether pandas may have made these labels up."""
    if type(index).__name__ != "RangeIndex":
        return False
    return (index.start, index.step, index.name) == (0, 1, None)


def check_length(length: int, name: str, expected: int, of: str) -> None:
    if length != expected:
        raise ValueError(
            f"{name} must have one entry for each of the {expected} {of}, but has {length}"
        )


def header_of(table: Any) -> list[Any]:
    """Return the names of a table's columns. An array of xarray has none."""
    attribute = "column_names" if library_of(table) == "pyarrow" else "columns"
    return node_list(as_column(getattr(table, attribute, []), "the header"))


def columns_of(table: Any) -> dict[Any, Values]:
    """Return a table's columns, by their names."""
    import narwhals

    names = header_of(table)
    if library_of(table) == "pyarrow":
        table = sys.modules["pyarrow"].table(table)  # It may be a RecordBatch.
    check_distinct("column", names)
    columns = narwhals.from_native(table, eager_only=True).iter_columns()
    return {
        name: as_column(column.to_native(), "a column")
        for name, column in zip(names, columns, strict=True)
    }


def check_distinct(kind: str, labels: list[Any]) -> None:
    if len(set(labels)) < len(labels):
        twice = Counter(labels).most_common(1)[0][0]
        raise NotAGraphError(
            f"the table has the {kind} label {twice!r} twice; merge or rename those {kind}s or, "
            "if each row is an edge, call from_edges"
        )

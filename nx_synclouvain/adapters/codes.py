"""A column as places in a list of its distinct values."""

import sys
from collections import defaultdict
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np

from ..core.runtime.dtypes import Flags
from ..model.labels import is_missing, node_list
from .columns import Values, as_column, as_series, library_of, values_of


class Coded(NamedTuple):
    """Some of the values may be unused."""

    distinct: list[Any]
    codes: np.ndarray  # -1 for a null

    def used(self) -> list[Any]:
        return [self.distinct[code] for code in np.flatnonzero(np.bincount(self.codes)).tolist()]


def as_ids_column(values: Any, name: str) -> np.ndarray | Coded:
    """Integers as an array, and anything else as codes."""
    if isinstance(values, Coded):
        return values
    series = as_series(values)
    if series is not None and (coded := _own_codes(series)) is not None:
        return coded
    column = as_column(values, name) if series is None else values_of(series)
    if isinstance(column, np.ndarray) and column.dtype.kind in "iu":
        return column
    return encode(column, name)


def coded_together(source: Any, target: Any) -> tuple[Coded, Coded] | None:
    """Two Arrow columns of text share one dictionary, which spares joining two in Python."""
    columns = [
        series.to_native() for series in map(as_series, (source, target)) if series is not None
    ]
    kinds = [str(column.type) for column in columns if library_of(column) == "pyarrow"]
    if kinds not in (["string"] * 2, ["large_string"] * 2):
        return None
    a, b = columns
    both = sys.modules["pyarrow"].chunked_array(a.chunks + b.chunks, a.type)
    distinct, codes = as_ids_column(both, "")
    return Coded(distinct, codes[: len(a)]), Coded(distinct, codes[len(a) :])


def _own_codes(series: Any) -> Coded | None:
    """Text, times and categories, without a Python object for each row.

    narwhals has no way to these codes, and they are several times as fast as a dict.
    """
    native, kind, library = series.to_native(), type(series.dtype).__name__, series.implementation
    if library.is_pandas_like():
        if native.dtype.name != "category":
            return None
        return Coded(_listed(native.array.categories), native.array.codes)
    if kind not in ("String", "Binary", "Categorical", "Enum", "Date", "Datetime"):
        return None
    if library.is_polars():
        import polars as pl

        first_row = pl.col("row").first().over("id")
        rows = pl.DataFrame({"id": native}).with_row_index("row").select(first_row)
        first = rows.to_series().to_numpy()
        new = first == np.arange(len(first))
        return Coded(_listed(native.filter(new)), (new.cumsum(dtype=np.int32) - 1)[first])
    if str(native.type).endswith("view"):
        native = native.cast("large_string" if kind == "String" else "large_binary")
    encoded = native.dictionary_encode().combine_chunks()
    codes = encoded.indices.cast("int32").fill_null(-1).to_numpy()
    if kind != "Categorical":
        return Coded(encoded.dictionary.to_pylist(), codes)
    distinct, places = encode(encoded.dictionary.to_pylist(), "dictionary")  # it may repeat a value
    return Coded(distinct, np.append(places, -1)[codes])


def _listed(values: Any) -> list[Any]:
    series = as_series(values)
    return series.to_list() if str(series.dtype) == "String" else node_list(values_of(series))


def encode(column: Values, name: str) -> Coded:
    if isinstance(column, np.ndarray) and column.dtype.kind in "iufmM":
        distinct, codes = np.unique(column, return_inverse=True)
        return Coded(node_list(distinct), codes)
    # Not pandas.factorize, which ends a text at its first NUL.
    code_of: dict[Any, int] = defaultdict(count().__next__)
    column = column.tolist() if isinstance(column, np.ndarray) else column
    try:
        codes = np.fromiter(map(code_of.__getitem__, column), np.int32, len(column))
    except TypeError:
        row = next(row for row, value in enumerate(column) if not _is_hashable(value))
        raise TypeError(
            f"the {name} id in row {row} must be hashable, but is {column[row]!r}"
        ) from None
    return Coded(list(code_of), codes)


def _is_hashable(value: Any) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


def nulls_of(column: Coded) -> Flags:
    """By row: also where the value is None, NaN or the like."""
    if set(map(type, column.distinct)) <= {str, int}:
        return column.codes < 0
    return np.array([*map(is_missing, column.distinct), True]).take(column.codes)


def joined(lists: list[list[Any]]) -> tuple[list[Any], list[np.ndarray]]:
    """The union of lists of distinct values, and each list as places in it."""
    if lists[0] and all(some == lists[0] for some in lists):  # as two columns' categories often are
        return lists[0], [np.arange(len(lists[0]))] * len(lists)
    values, codes = encode(list(chain.from_iterable(lists)), "")
    if any(isinstance(some[0], np.datetime64 | np.timedelta64) for some in lists if some):
        same = encode([*map(_in_one_unit, values)], "").codes
        values = [values[first] for first in np.unique(same, return_index=True)[1]]
        codes = same.take(codes)
    return values, np.split(codes, np.cumsum([len(some) for some in lists[:-1]], dtype=int))


def _in_one_unit(value: Any) -> Any:
    """Equal times can hash differently: in two of NumPy's units, or as NumPy's and Python's."""
    if type(value).__name__ == "date":
        value = np.datetime64(value)
    if not isinstance(value, np.datetime64 | np.timedelta64):
        return value
    coarse = value.astype(f"{value.dtype.kind}8[us]")
    return coarse.item() if coarse == value else value

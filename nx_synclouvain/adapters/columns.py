"""Read a column of values, whatever holds it.

This is the one place that does. It asks the column's own library for its nulls and its codes, which
`np.asarray` would throw away. No library is imported that the user has not imported first.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ..core.runtime.dtypes import Flags
from ..graph import node_list
from ..model.labels import is_missing
from .errors import NotANumberError

Values = np.ndarray | list[Any]


class Coded(NamedTuple):
    """A column as places in a list of values. Some of those may be unused."""

    distinct: list[Any]
    codes: np.ndarray  # -1 for a null


def library_of(values: Any) -> str | None:
    """Subclasses count as their library's."""
    homes = {kind.__module__.partition(".")[0] for kind in type(values).__mro__}
    return next((name for name in ("pandas", "polars", "pyarrow", "xarray") if name in homes), None)


def as_column(values: Any, name: str) -> Values:
    """A 1-D array if the input has a dtype and no nulls. Otherwise a list, with None for a null."""
    if isinstance(values, str | bytes | Mapping | Set) or not (
        isinstance(values, Iterable) or hasattr(values, "__array__")
    ):
        raise NotANumberError(f"{name} must be a sequence or an array, not {type(values).__name__}")
    if not hasattr(values, "__array__"):
        return values if type(values) is list else list(values)
    if (
        len(shape := getattr(values, "shape", (0,))) == 1
        and (listed := _exact_list(values)) is not None
    ):
        return listed
    if len(shape) != 1 or len(shape := (array := np.asarray(values)).shape) != 1:
        raise ValueError(f"{name} must be one-dimensional, but has shape {shape}")
    return array


def _exact_list(values: Any) -> list[Any] | None:
    """The column as a list, if an array would misstate it."""
    library = library_of(values)
    if isinstance(values, np.ma.MaskedArray):
        return list(values.tolist())
    if library == "pandas":
        if (arrow := _arrow_inside(values)) is not None:
            return _exact_list(arrow)
        if not isinstance(values.dtype, np.dtype) and (nulls := np.asarray(values.isna())).any():
            return [None if null else v for v, null in zip(values.tolist(), nulls, strict=True)]
    elif library == "polars":
        kind = values.dtype
        fits = (
            kind.is_float() or kind.is_temporal() or (kind.is_integer() and "128" not in str(kind))
        )
        return None if fits and not values.null_count() else values.to_list()
    elif library == "pyarrow":
        # Encoded types keep their nulls in their children.
        encoded = hasattr(values.type, "value_type") or values.type.num_fields
        return values.to_pylist() if encoded or values.null_count else None
    return None


def _arrow_inside(values: Any) -> Any:
    """The Arrow array of a pandas column that is backed by one."""
    array = getattr(values, "array", values)
    backed = str(getattr(array.dtype, "storage", "")).startswith("pyarrow")
    return array.__arrow_array__() if backed else None


def as_ids_column(values: Any, name: str) -> np.ndarray | Coded:
    """Integers as an array, and anything else as codes."""
    if len(getattr(values, "shape", (0,))) == 1 and (coded := _own_codes(values)) is not None:
        return coded
    column = as_column(values, name)
    return (
        column
        if isinstance(column, np.ndarray) and column.dtype.kind in "iu"
        else encode(column, name)
    )


def _own_codes(values: Any) -> Coded | None:
    """Text and categories, without a Python object for each row."""
    library = library_of(values)
    if library == "pandas":
        if values.dtype.name == "category":
            array = getattr(values, "array", values)
            return Coded(node_list(as_column(array.categories, "categories")), array.codes)
        arrow = _arrow_inside(values)
        return None if arrow is None else _own_codes(arrow)
    if library == "polars":
        import polars as pl

        if values.dtype in (pl.String, pl.Categorical, pl.Enum):
            text, first_row = values.cast(pl.String), pl.col("row").first().over("text")
            rows = pl.DataFrame({"text": text}).with_row_index("row").select(first_row)
            first = rows.to_series().to_numpy()
            new = first == np.arange(len(first))
            return Coded(text.filter(new).to_list(), (new.cumsum(dtype=np.int32) - 1)[first])
    if library == "pyarrow":
        import pyarrow as pa

        if pa.types.is_dictionary(values.type) or str(values.type).endswith(("string", "binary")):
            whole = pa.chunked_array(getattr(values, "chunks", [values]), values.type)
            encoded = whole.dictionary_encode().combine_chunks()
            codes = encoded.indices.cast(pa.int32()).fill_null(-1).to_numpy()
            if pa.types.is_dictionary(values.type):  # the user's own may repeat a value
                distinct, places = encode(encoded.dictionary.to_pylist(), "dictionary")
                return Coded(distinct, np.append(places, -1)[codes])
            return Coded(encoded.dictionary.to_pylist(), codes)
    return None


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

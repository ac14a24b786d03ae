"""Code a column of ids by the fastest means that its library has."""

import sys
from contextlib import suppress
from typing import Any

import numpy as np

from ..model.labels import is_blank, is_missing, node_list
from ..runtime.dtypes import Flags
from .columns import as_series, library_of, values_of
from .numbering import Coded, encode, encode_texts

ARROW_TEXT = ({"string"}, {"large_string"})
MANY_ROWS = 1000  # On fewer, hashing texts in compiled code does not repay its calls.


def coded_together(source: Any, target: Any) -> list[Coded] | None:
    """Two columns of text share one dictionary, which spares joining two in Python."""
    a = _native(source)
    b = _native(target)
    if isinstance(a, list) and isinstance(b, list) and len(a) > MANY_ROWS:
        return encode_texts([a, b])
    if {str(getattr(column, "type", None)) for column in (a, b)} in ARROW_TEXT:
        both = sys.modules["pyarrow"].chunked_array(a.chunks + b.chunks, a.type)
    elif not (library_of(a) == library_of(b) == "pandas" and a.ndim == b.ndim == 1):
        return None
    elif {a.dtype.name, b.dtype.name} <= {"object", "str", "string"}:
        return encode_texts([a.to_numpy(object), b.to_numpy(object)])
    elif a.dtype == b.dtype == "category" and a.cat.categories.inferred_type == "string":
        both = sys.modules["pandas"].concat([a, b], ignore_index=True)
    else:
        return None
    coded = library_codes(as_series(both))
    return coded and [Coded(coded.distinct, codes) for codes in np.split(coded.codes, [len(a)])]


def _native(column: Any) -> Any:
    series = as_series(column)
    return column if series is None else series.to_native()


def library_codes(series: Any) -> Coded | None:
    """Code text, times and categories without a Python object for each row.

    narwhals has no way to these codes, and they are several times as fast as a dict.
    """
    native = series.to_native()
    kind = type(series.dtype).__name__
    library = series.implementation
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
        return Coded(_listed(encoded.dictionary), codes)
    distinct, places = encode(_listed(encoded.dictionary), "dictionary")  # It may repeat a value.
    return Coded(distinct, np.append(places, np.int32(-1))[codes])


def _listed(values: Any) -> list[Any]:
    series = as_series(values)
    return series.to_list() if str(series.dtype) == "String" else node_list(values_of(series))


def nulls_of(column: Coded, blanks_too: bool = False) -> Flags:
    """Flag the rows that are null, or whose value is None, NaN or the like."""
    with suppress(TypeError):  # The usual column has only text, none of it blank.
        if all(map(str.strip, column.distinct)):
            return column.codes < 0
    is_null = is_blank if blanks_too else is_missing
    return np.array([*map(is_null, column.distinct), True]).take(column.codes)

"""A square matrix of weights, as a converted graph holds it."""

from typing import NamedTuple

from ..runtime.dtypes import Floats, Ids, Offsets


class Matrix(NamedTuple):
    """These are compressed rows, each in rising order."""

    indptr: Offsets
    columns: Ids
    weights: Floats  # one for each entry, or a single one for all

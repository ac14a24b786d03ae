"""A stand-in for `scanpy.tl.leiden`. It needs an AnnData object, and does not import scanpy."""

import re
from collections.abc import Mapping, Sequence, Sized
from dataclasses import replace
from typing import Any

import numpy as np

from ..driver.options import check_keywords
from ..driver.problem import prepare
from ..driver.run import run
from ..inputs.columns import as_column, index_of, is_default, is_table
from ..inputs.errors import UnknownNameError
from ..model.labels import is_community, places_of, take
from ..result import Result

KEY = "synclouvain"


def sync_louvain(
    adata: Any,
    resolution: float = 1.0,
    *,
    key_added: str = KEY,
    restrict_to: tuple[str, Sequence[str]] | None = None,
    neighbors_key: str | None = None,
    obsp: str | None = None,
    random_state: Any = 0,
    copy: bool = False,
    **options: Any,
) -> Any:
    """Cluster cells on their neighbour graph, as `scanpy.tl.leiden` does.

    Parameters
    ----------
    adata : anndata.AnnData
        On which `scanpy.pp.neighbors` has run.
    resolution : float
        Higher values give smaller clusters.
    key_added : str
        The column of `obs` for the clusters. With `restrict_to`, the default gets ``"_R"``.
    restrict_to : (column of obs, list of its categories), optional
        Cluster only these cells. The others keep their category.
    neighbors_key, obsp : str, optional
        Where the graph is: under this key of `uns`, or in this matrix of `obsp`.
    random_state : int or random generator
    copy : bool
        Write to a copy of `adata`, and return it.
    **options
        Those of `nx_synclouvain.sync_louvain`, where a per-node option may name a column of `obs`.
        Also scanpy's `adjacency`, `use_weights` and `directed`.

    Returns
    -------
    anndata.AnnData or None
        `obs[key_added]` holds the clusters as the categories "0", "1", ..., from the largest on,
        and `uns[key_added]["params"]` the parameters.

    Examples
    --------
    >>> import scanpy as sc, nx_synclouvain as sl
    >>> adata = sc.datasets.pbmc68k_reduced()
    >>> sl.tl.sync_louvain(adata)
    >>> list(adata.obs["synclouvain"].cat.categories[:3])
    ['0', '1', '2']
    """
    import pandas as pd

    if not hasattr(adata, "obsp"):
        raise TypeError(f"adata must be an AnnData object, not {type(adata).__name__}")
    if "seed" in options:
        raise TypeError("the seed is called random_state here, as in scanpy")
    chosen = np.ones(adata.n_obs, np.bool_) if restrict_to is None else _chosen(adata, restrict_to)
    graph = _graph(adata, neighbors_key, obsp, chosen, options)
    # A cell goes by its position among all cells, or by its name.
    graph = replace(graph, _nodes=np.flatnonzero(chosen), _aliases=adata.obs_names[chosen].tolist())
    params = {"resolution": resolution, "random_state": random_state, **options}
    for name in ("node_weights", "initial", "fixed"):
        if options.get(name) is not None:
            options[name] = _for_cells(adata, options[name], name, chosen)
    options |= {"resolution": resolution, "seed": random_state}
    groups = run(*prepare(graph, check_keywords("sync_louvain", options))).membership

    names = [str(c) for c in range(groups.max(initial=-1) + 1)]
    clusters = pd.Categorical.from_codes(groups, names)
    if restrict_to is not None:
        key_added += "_R" if key_added == KEY else ""
        texts = np.array(adata.obs[restrict_to[0]].astype(object), object)
        texts[chosen] = np.array([f"{'-'.join(restrict_to[1])},{name}" for name in names])[groups]
        clusters = pd.Categorical(texts, sorted(filter(pd.notna, set(texts)), key=_natural))
    adata = adata.copy() if copy else adata
    adata.obs[key_added] = clusters
    plain = {k: v for k, v in params.items() if isinstance(v, int | float | str | np.number)}
    adata.uns[key_added] = {"params": plain}  # nothing that an .h5ad file could not hold
    return adata if copy else None


def _graph(
    adata: Any,
    neighbors_key: str | None,
    obsp: str | None,
    chosen: np.ndarray,
    options: dict[str, Any],
) -> Any:
    """Takes scanpy's own options out of `options`."""
    from ..inputs.matrices import from_scipy

    if obsp is not None and neighbors_key is not None:
        raise ValueError("obsp and neighbors_key both name a graph; omit one")
    if (matrix := options.pop("adjacency", None)) is None:
        if neighbors_key is not None:
            settings = _entry(adata.uns, neighbors_key, "neighbors_key", "uns")
            obsp = settings.get("connectivities_key", "connectivities")
        elif obsp is None and "connectivities" not in adata.obsp:
            raise ValueError("adata has no neighbour graph; run scanpy.pp.neighbors first")
        matrix = _entry(adata.obsp, obsp or "connectivities", "obsp", "obsp")
    if is_table(matrix):
        matrix = _in_order_of_cells(matrix, adata.obs_names.tolist())
    if matrix.shape != (adata.n_obs,) * 2:
        raise ValueError(
            f"adjacency must have a row and a column for each cell, not {matrix.shape}"
        )
    matrix = matrix if chosen.all() else matrix[chosen][:, chosen]
    matrix = matrix if options.pop("use_weights", True) else matrix != 0
    return from_scipy(matrix + matrix.T if options.pop("directed", None) is False else matrix)


def _in_order_of_cells(table: Any, cells: list[str]) -> Any:
    """A labelled table as a sparse matrix."""
    from ..inputs.adjacency import read_adjacency

    nodes, matrix = read_adjacency(table, labels=..., directed=None)
    if isinstance(nodes, range):
        return matrix.tocsr()
    order = places_of(cells, [str(node) for node in nodes])
    if len(nodes) != len(cells) or len(set(order.tolist()) - {-1}) < len(cells):
        raise ValueError(
            "the labels of adjacency must be adata.obs_names, each once and in any order. To read "
            "it by position, pass adjacency.to_numpy()"
        )
    return matrix.tocsr()[order][:, order]


def _chosen(adata: Any, restrict_to: Any) -> np.ndarray:
    if len(restrict_to) != 2 or isinstance(restrict_to[1], str) or not len(restrict_to[1]):
        raise ValueError(f"restrict_to must be (column, [category, ...]), not {restrict_to!r}")
    column = _entry(adata.obs, restrict_to[0], "restrict_to", "obs")
    known = list(column.astype("category").cat.categories)
    for category in restrict_to[1]:
        if not isinstance(category, str) or category not in known:
            raise ValueError(
                f"restrict_to names {category!r}, but needs texts among the categories of "
                f"{restrict_to[0]!r}: {known}"
            )
    return np.asarray(column.isin(restrict_to[1]))


def _for_cells(adata: Any, values: Any, name: str, chosen: np.ndarray) -> Any:
    """Cut what has a value for every cell down to the chosen ones. Keys find their own cells."""
    if isinstance(values, str):
        values = _entry(adata.obs, values, name, "obs").array
    index = index_of(values)
    is_keyed = isinstance(values, Mapping | Result) or not (index is None or is_default(index))
    if is_keyed or not isinstance(values, Sized) or len(values) != adata.n_obs:
        return values
    column = as_column(values, name)
    return column if is_community(column[0]) else take(column, np.flatnonzero(chosen))


def _entry(table: Any, key: str, argument: str, place: str) -> Any:
    if key not in table:
        raise UnknownNameError(
            f"{argument} names {key!r}, but adata.{place} has only {list(table)}"
        )
    return table[key]


def _natural(text: str) -> list[Any]:
    return [int(part) if k % 2 else part for k, part in enumerate(re.split(r"(\d+)", text))]

"""A stand-in for `scanpy.tl.leiden`. It needs an AnnData object, and does not import scanpy."""

import re
from collections.abc import Mapping, Sequence, Sized
from dataclasses import replace
from typing import Any

import numpy as np

from ..driver.options import check_keywords
from ..driver.problem import prepare
from ..driver.run import run
from ..driver.score import modularity_of
from ..graph import CSRGraph
from ..inputs.columns import as_column, index_of, is_default, is_table
from ..inputs.errors import UnknownNameError
from ..model.labels import is_community, places_of, take
from ..result import Result

KEY = "synclouvain"


def sync_louvain(
    adata: Any,
    resolution: float | None = 1.0,
    *,
    key_added: str = KEY,
    restrict_to: tuple[str, Sequence[str]] | None = None,
    neighbors_key: str | None = None,
    obsp: str | None = None,
    use: Any = None,
    out: Any = False,
    rng: Any = ...,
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
        The column of `obs` for the clusters. With `restrict_to`, the default and ``"leiden"`` get
        ``"_R"``.
    restrict_to : (column of obs, list of its categories), optional
        Cluster only these cells. The others keep their category.
    neighbors_key, obsp : str, optional
        Where the graph is: under this key of `uns`, or in this matrix of `obsp`.
    use : str or accessor, optional
        The graph, as ``"obsp.name"`` or ``A.obsp["name"]``.
    out : bool or accessor
        True returns the clusters and writes nothing. ``A.obs["name"]`` names their column.
    rng, random_state : int, random generator or None
        The seed, under scanpy's newer and older name. It is 0 by default.
    copy : bool
        Write to a copy of `adata`, and return it.
    **options
        Those of `nx_synclouvain.sync_louvain`, where a per-node option may name a column of `obs`.
        Also scanpy's `use_weights`, `directed` and `adjacency`, which is a matrix of any format or
        a table that is labelled with the cells' names.

    Returns
    -------
    anndata.AnnData, pandas.Categorical or None
        `obs[key_added]` holds the clusters as the categories "0", "1", ..., from the largest on.
        `uns[key_added]` holds the ``"params"``, with the resolution that was used, and the
        ``"modularity"`` at that resolution.

    Examples
    --------
    >>> import scanpy as sc, nx_synclouvain as sl
    >>> adata = sc.datasets.pbmc68k_reduced()
    >>> sl.tl.sync_louvain(adata)
    >>> list(adata.obs["synclouvain"].cat.categories[:3])
    ['0', '1', '2']
    """
    if not hasattr(adata, "obsp"):
        raise TypeError(f"adata must be an AnnData object, not {type(adata).__name__}")
    if "seed" in options:
        raise TypeError("the seed is called rng or random_state here, as in scanpy")
    if rng is not ... and not (isinstance(random_state, int) and random_state == 0):
        raise TypeError("rng and random_state both give the seed; omit one")
    column = _column_for(out, key_added, is_restricted=restrict_to is not None)
    chosen = np.ones(adata.n_obs, np.bool_) if restrict_to is None else _chosen(adata, restrict_to)
    matrix = _matrix(adata, options.pop("adjacency", None), use, obsp, neighbors_key)
    params = {"random_state": random_state if rng is ... else rng, **options}
    graph = _graph(matrix, chosen, options.pop("use_weights", True), options.pop("directed", None))
    # A cell goes by its position among all cells, or by its name.
    graph = replace(graph, _nodes=np.flatnonzero(chosen), _aliases=adata.obs_names[chosen].tolist())
    for name in ("node_weights", "initial", "fixed"):
        if options.get(name) is not None:
            options[name] = _for_cells(adata, options[name], name, chosen)
    is_plain_seed = rng is ... or isinstance(rng, int | np.integer | np.random.RandomState)
    options["seed"] = params["random_state"] if is_plain_seed else np.random.default_rng(rng)
    options["resolution"] = 1.0 if resolution is None else resolution
    result = run(*prepare(graph, check_keywords("sync_louvain", options)))

    clusters = _clusters(adata, result, restrict_to, chosen)
    if column is None:
        return clusters
    params["resolution"] = result.resolution
    # An .h5ad file can hold only plain values.
    plain = {k: v for k, v in params.items() if isinstance(v, int | float | str | np.number)}
    stored = {"params": plain, "modularity": _modularity(graph, result)}
    adata = adata.copy() if copy else adata
    adata.obs[column] = clusters
    adata.uns[column] = stored
    return adata if copy else None


def _column_for(out: Any, key_added: str, is_restricted: bool) -> str | None:
    """Where in `obs` the clusters go, or None if they are to be returned."""
    if out is True:
        return None
    if out is False:
        return f"{key_added}_R" if is_restricted and key_added in (KEY, "leiden") else key_added
    if key_added != KEY:
        raise TypeError("out and key_added both name the column; omit one")
    if repr(getattr(out, "acc", None)) != "A.obs" or not isinstance(out.idx, str):
        raise TypeError(f'out must be True, False or a column such as A.obs["name"], not {out!r}')
    return out.idx


def _clusters(adata: Any, result: Result, restrict_to: Any, chosen: np.ndarray) -> Any:
    import pandas as pd

    names = [str(c) for c in range(len(result))]
    if restrict_to is None:
        return pd.Categorical.from_codes(result.membership, names)
    prefix = "-".join(restrict_to[1])
    texts = np.array(adata.obs[restrict_to[0]].astype(object), object)
    texts[chosen] = np.array([f"{prefix},{name}" for name in names])[result.membership]
    return pd.Categorical(texts, sorted(filter(pd.notna, set(texts)), key=_natural))


def _modularity(graph: CSRGraph, result: Result) -> float:
    """CPM's resolution has another unit, so its clusters are scored at 1."""
    if result.objective != "cpm":
        return result.quality
    return modularity_of(graph, result._partition, resolution=1.0)


def _matrix(
    adata: Any, adjacency: Any, use: Any, obsp: str | None, neighbors_key: str | None
) -> Any:
    """In compressed rows, in the order of the cells."""
    import scipy.sparse as sp

    sources = {"adjacency": adjacency, "use": use, "obsp": obsp}
    if adjacency is None:  # As in scanpy, that takes precedence over the key.
        sources["neighbors_key"] = neighbors_key
    if len(given := [name for name, value in sources.items() if value is not None]) > 1:
        raise ValueError(f"{given[0]} and {given[1]} both name a graph; omit one")
    if adjacency is None:
        adjacency = _stored_matrix(adata, use, obsp, neighbors_key)
    if is_table(adjacency):
        adjacency = _in_order_of_cells(adjacency, adata.obs_names.tolist())
    if (shape := np.shape(adjacency)) != (adata.n_obs,) * 2:
        raise ValueError(f"adjacency must have a row and a column for each cell, not {shape}")
    return sp.csr_array(adjacency, dtype=np.float64)


def _stored_matrix(adata: Any, use: Any, obsp: str | None, neighbors_key: str | None) -> Any:
    if use is not None:
        name = re.fullmatch(
            r"obsp\.(.+)|A\.obsp\['(.+)'\]", use if isinstance(use, str) else repr(use)
        )
        if name is None:
            raise ValueError(f'use must be "obsp.name" or A.obsp["name"], not {use!r}')
        return _entry(adata.obsp, name[1] or name[2], "use", "obsp")
    if neighbors_key is not None:
        settings = _entry(adata.uns, neighbors_key, "neighbors_key", "uns")
        obsp = settings.get("connectivities_key", "connectivities")
    elif obsp is None and "connectivities" not in adata.obsp:
        raise ValueError("adata has no neighbour graph; run scanpy.pp.neighbors first")
    return _entry(adata.obsp, obsp or "connectivities", "obsp", "obsp")


def _graph(matrix: Any, chosen: np.ndarray, use_weights: bool, directed: bool | None) -> CSRGraph:
    from ..inputs.matrices import from_scipy

    if not chosen.all():
        matrix = matrix[chosen][:, chosen]
    if not use_weights:
        matrix = (matrix != 0).astype(np.float64)
    if directed is False:
        return from_scipy(matrix + matrix.T)
    return from_scipy(matrix, directed=directed)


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


def _natural(text: Any) -> list[Any]:
    return [int(part) if k % 2 else part for k, part in enumerate(re.split(r"(\d+)", str(text)))]

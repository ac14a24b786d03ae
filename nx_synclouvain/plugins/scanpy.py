"""A stand-in for `scanpy.tl.leiden`. It needs an AnnData object, and does not import scanpy."""

import re
from collections.abc import Mapping, Sequence, Sized
from dataclasses import replace
from typing import Any

import numpy as np

from ..graph import CSRGraph
from ..inputs.anndata import entry_of, neighbour_matrix
from ..inputs.columns import as_column, index_of, is_anndata, is_default
from ..model.converted import ConvertedGraph
from ..model.labels import NodeIds, is_community, take
from ..model.solution import Solution
from ..objectives.base import Objective
from ..problem.checks import check_count_argument
from ..problem.options import check_keywords
from ..problem.problem import prepare
from ..problem.score import modularity_of
from ..result import Result
from ..runtime.threads.cores import usable_cores
from ..searches.consensus import find_consensus
from ..searches.run import run

KEY = "synclouvain"


def sync_louvain(
    adata: Any,
    resolution: float | str | None = 1.0,
    *,
    runs: int | None = None,
    key_added: str | None = KEY,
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
    resolution : float or "auto"
        Higher values give smaller clusters. With "auto" the graph picks it.
    runs : int, optional
        Return the `consensus` of so many searches, and not a single one.
    key_added : str or None
        The column of `obs` for the clusters. With `restrict_to`, the default and ``"leiden"`` get
        ``"_R"``.
    restrict_to : (column of obs, list of its categories), optional
        Cluster only these cells. The others keep their category.
    neighbors_key, obsp : str, optional
        Where the graph is: under this key of `uns`, or in this matrix of `obsp`.
    use : str or accessor, optional
        The graph, as ``"obsp.name"`` or ``A.obsp["name"]``.
    out : bool, str or accessor
        True returns the clusters and writes nothing. ``"obs.name"`` or ``A.obs["name"]`` names
        their column.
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
    if not is_anndata(adata):
        raise TypeError(f"adata must be an AnnData object, not {type(adata).__name__}")
    if "seed" in options:
        raise TypeError("the seed is called rng or random_state here, as in scanpy")
    if rng is not ... and not (isinstance(random_state, int) and random_state == 0):
        raise TypeError("rng and random_state both give the seed; omit one")
    runs = None if runs is None else check_count_argument("runs", runs)
    column = _column_for(
        out, KEY if key_added is None else key_added, is_restricted=restrict_to is not None
    )
    chosen = np.ones(adata.n_obs, np.bool_) if restrict_to is None else _chosen(adata, restrict_to)
    matrix = neighbour_matrix(adata, options.pop("adjacency", None), use, obsp, neighbors_key)
    params = {"random_state": random_state if rng is ... else rng, "runs": runs, **options}
    use_weights = options.pop("use_weights", True)
    graph = _graph(matrix, chosen, use_weights, directed=options.pop("directed", None))
    # A cell goes by its position among all cells, or by its name.
    ids = NodeIds(np.flatnonzero(chosen), aliases=adata.obs_names[chosen].tolist())
    graph = replace(graph, ids=ids)
    for name in ("node_weights", "initial", "fixed"):
        if options.get(name) is not None:
            options[name] = _for_cells(adata, options[name], name, chosen)
    is_plain_seed = rng is ... or isinstance(rng, int | np.integer | np.random.RandomState)
    options["seed"] = params["random_state"] if is_plain_seed else np.random.default_rng(rng)
    options["resolution"] = 1.0 if resolution is None else resolution
    graph, checked = prepare(CSRGraph(graph), check_keywords("sync_louvain", options))
    solution = run(graph, checked) if runs is None else find_consensus(graph, checked, runs)

    clusters = _clusters(adata, solution, restrict_to, chosen)
    if column is None:
        return clusters
    params["resolution"] = solution.question.resolution
    # An .h5ad file can hold only plain values.
    plain = {k: v for k, v in params.items() if isinstance(v, int | float | str | np.number)}
    stored = {"params": plain, "modularity": _modularity(graph, solution, checked.objective)}
    adata = adata.copy() if copy else adata
    adata.obs[column] = clusters
    adata.uns[column] = stored
    return adata if copy else None


def _column_for(out: Any, key_added: str, is_restricted: bool) -> str | None:
    """Return where in `obs` the clusters go, or None if they are to be returned."""
    if out is True:
        return None
    if out is False:
        return f"{key_added}_R" if is_restricted and key_added in (KEY, "leiden") else key_added
    if key_added != KEY:
        raise TypeError("out and key_added both name the column; omit one")
    if isinstance(out, str) and re.fullmatch(r"obs\..+", out):
        return out.removeprefix("obs.")
    if repr(getattr(out, "acc", None)) != "A.obs" or not isinstance(out.idx, str):
        raise TypeError(f'out must be True, False or a column such as "obs.name", not {out!r}')
    return out.idx


def _clusters(adata: Any, solution: Solution, restrict_to: Any, chosen: np.ndarray) -> Any:
    import pandas as pd

    names = [str(c) for c in range(solution.partition.k)]
    if restrict_to is None:
        return pd.Categorical.from_codes(solution.membership, names)
    prefix = "-".join(restrict_to[1])
    texts = np.array(adata.obs[restrict_to[0]].astype(object), object)
    texts[chosen] = np.array([f"{prefix},{name}" for name in names])[solution.membership]
    return pd.Categorical(texts, sorted(filter(pd.notna, set(texts)), key=_natural))


def _modularity(graph: ConvertedGraph, solution: Solution, objective: Objective) -> float:
    """A resolution that has the weights' unit means nothing to modularity, which then takes 1."""
    if objective.has_weight_unit:
        return modularity_of(graph, solution.partition, resolution=1.0)
    return solution.quality


def _graph(
    matrix: Any, chosen: np.ndarray, use_weights: bool, directed: bool | None
) -> ConvertedGraph:
    from ..inputs.matrices import read_matrix

    if not chosen.all():
        matrix = matrix[chosen][:, chosen]
    if not use_weights:
        matrix = (matrix != 0).astype(np.float64)
    if directed is False:
        matrix = matrix + matrix.T
        directed = None
    return read_matrix(matrix, directed, usable_cores())


def _chosen(adata: Any, restrict_to: Any) -> np.ndarray:
    if len(restrict_to) != 2 or isinstance(restrict_to[1], str) or not len(restrict_to[1]):
        raise ValueError(f"restrict_to must be (column, [category, ...]), not {restrict_to!r}")
    column = entry_of(adata.obs, restrict_to[0], "restrict_to", "obs")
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
        values = entry_of(adata.obs, values, name, "obs").array
    index = index_of(values)
    is_keyed = isinstance(values, Mapping | Result) or not (index is None or is_default(index))
    if is_keyed or not isinstance(values, Sized) or len(values) != adata.n_obs:
        return values
    column = as_column(values, name)
    return column if is_community(column[0]) else take(column, np.flatnonzero(chosen))


def _natural(text: Any) -> list[Any]:
    return [int(part) if k % 2 else part for k, part in enumerate(re.split(r"(\d+)", str(text)))]

"""The neighbour graph of an AnnData object."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ..model.converted import ConvertedGraph
from ..model.labels import NodeIds, places_of
from .columns import is_table
from .errors import UnknownNameError


def read_anndata(adata: Any, n_jobs: int, directed: bool | None) -> ConvertedGraph:
    """Convert the graph that `scanpy.pp.neighbors` has stored, under the cells' names."""
    from .matrices import read_matrix  # This loads SciPy.

    names = adata.obs_names
    repeated = names[names.duplicated()]
    if len(repeated):
        raise ValueError(
            f"two cells have the name {repeated[0]!r}; call adata.obs_names_make_unique() first"
        )
    matrix = _stored_matrix(adata, use=None, obsp=None, neighbors_key=None)
    return replace(read_matrix(matrix, directed, n_jobs), ids=NodeIds(names.tolist()))


def neighbour_matrix(
    adata: Any, adjacency: Any, use: Any, obsp: str | None, neighbors_key: str | None
) -> Any:
    """Return the graph that scanpy's arguments name, in compressed rows and the cells' order."""
    import scipy.sparse as sp

    sources = {"adjacency": adjacency, "use": use, "obsp": obsp}
    if adjacency is None:  # As in scanpy, that takes precedence over the key.
        sources["neighbors_key"] = neighbors_key
    given = [name for name, value in sources.items() if value is not None]
    if len(given) > 1:
        raise ValueError(f"{given[0]} and {given[1]} both name a graph; omit one")
    if adjacency is None:
        adjacency = _stored_matrix(adata, use, obsp, neighbors_key)
    if is_table(adjacency):
        adjacency = _in_order_of_cells(adjacency, adata.obs_names.tolist())
    shape = np.shape(adjacency)
    if shape != (adata.n_obs, adata.n_obs):
        raise ValueError(f"adjacency must have a row and a column for each cell, not {shape}")
    return sp.csr_array(adjacency, dtype=np.float64)


def _stored_matrix(adata: Any, use: Any, obsp: str | None, neighbors_key: str | None) -> Any:
    if use is not None:
        spelt = use if isinstance(use, str) else repr(use)
        name = re.fullmatch(r"obsp\.(.+)|A\.obsp\['(.+)'\]", spelt)
        if name is None:
            raise ValueError(f'use must be "obsp.name" or A.obsp["name"], not {use!r}')
        return entry_of(adata.obsp, name[1] or name[2], argument="use", place="obsp")
    if neighbors_key is not None:
        settings = entry_of(adata.uns, neighbors_key, argument="neighbors_key", place="uns")
        obsp = settings.get("connectivities_key", "connectivities")
    elif obsp is None and "connectivities" not in adata.obsp:
        raise ValueError("adata has no neighbour graph; run scanpy.pp.neighbors first")
    return entry_of(adata.obsp, obsp or "connectivities", argument="obsp", place="obsp")


def _in_order_of_cells(table: Any, cells: list[str]) -> Any:
    """Turn a labelled table into a sparse matrix."""
    from .adjacency import read_adjacency

    nodes, matrix = read_adjacency(table)
    if isinstance(nodes, range):
        return matrix.tocsr()
    order = places_of(cells, [str(node) for node in nodes])
    if len(nodes) != len(cells) or len(set(order.tolist()) - {-1}) < len(cells):
        raise ValueError(
            "the labels of adjacency must be adata.obs_names, each once and in any order. To read "
            "it by position, pass adjacency.to_numpy()"
        )
    return matrix.tocsr()[order][:, order]


def entry_of(table: Any, key: str, argument: str, place: str) -> Any:
    """Look up what the user's `argument` names in the part of `adata` that is called `place`."""
    if key not in table:
        raise UnknownNameError(
            f"{argument} names {key!r}, but adata.{place} has only {list(table)}"
        )
    return table[key]

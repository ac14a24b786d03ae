"""The entry point for Dask."""

from contextlib import nullcontext
from numbers import Integral
from typing import Any

import dask.dataframe as dd

from ..core.multilevel.presets import PRESETS
from ..core.runtime.threads import Threads
from ..driver.options import SIGNED, check_options
from ..driver.problem import Problem
from ..driver.run import run, solve
from ..inputs.edges import from_edges
from ..inputs.errors import UnknownNameError
from ..null_model import null_model
from ..result import Result
from .census import Columns, take_census
from .cluster import Cluster
from .cluster_graph import ClusterGraph, Setting
from .table import load


def sync_louvain(
    edges: Any,
    *,
    source: Any = "source",
    target: Any = "target",
    weight: Any = None,
    directed: bool = False,
    exact_ids: bool = False,
    objective: str = "modularity",
    resolution: float = 1.0,
    preset: str = "fast",
    seed: Any = None,
    client: Any = None,
    local_edges: int = 50_000_000,
    block_edges: int = 3_000_000,
    levels: bool = True,
    progress: bool = False,
) -> Result:
    """Find communities in a table of edges that may not fit one machine.

    The same table, partitioning, `block_edges` and seed give one result on any workers.

    Parameters
    ----------
    edges : dask.dataframe.DataFrame
        One edge a row, in any order. Ids are integers or strings, and repeated edges add up.
    source, target, weight : column names
        With ``weight=None`` every row weighs 1.
    directed : bool
    exact_ids : bool
        As in `nx_synclouvain.from_edges`.
    objective : {"modularity", "cpm"}
    preset : {"fast", "paper"}
    resolution, seed, progress : optional
        As in `nx_synclouvain.sync_louvain`.
    client : distributed.Client, optional
        By default the current client, and without one, Dask's local scheduler.
    local_edges : int
        A graph with at most this many edges, contracted or not, is finished in this process.
    block_edges : int
        About how many edges one task works on.
    levels : bool
        With False the hierarchy is spared, and the result's `levels` is ``[membership]``.

    Returns
    -------
    Result
        Complete, and independent of the cluster. Its nodes are the sorted ids.

    Examples
    --------
    >>> import dask.dataframe as dd, networkx as nx
    >>> edges = dd.from_pandas(nx.to_pandas_edgelist(nx.barbell_graph(3, 0)), npartitions=2)
    >>> sync_louvain(edges, seed=0).communities
    [{0, 1, 2}, {3, 4, 5}]
    """
    if preset not in [name for name, row in PRESETS.items() if not row.config.refines_by_merges]:
        raise ValueError(f"preset {preset!r} is not supported on Dask; use 'fast' or 'paper'")
    options = check_options(locals())
    if options.objective in SIGNED:
        raise ValueError(
            f"objective {objective!r} is not supported on Dask; use 'modularity' or 'cpm'"
        )
    for name, value, least in (("local_edges", local_edges, 0), ("block_edges", block_edges, 1)):
        if not isinstance(value, Integral) or isinstance(value, bool) or value < least:
            raise ValueError(f"{name} must be an integer, {least} or more, not {value!r}")
    columns = Columns(source, target, weight, bool(exact_ids))
    parts = _select(edges, columns).to_delayed()

    with Cluster(client) as cluster:
        census = take_census(cluster, parts, columns)
        nodes = census.ids
        if not len(nodes):
            return run(from_edges([], []), options)
        setting = Setting(cluster, int(local_edges), int(block_edges))
        blocks, bounds, strengths = load(
            cluster, parts, columns, census, bool(directed), setting.block_edges
        )
        volume, unit = null_model(strengths, options.objective, options.resolution, None)
        with Threads(options.n_jobs, len(nodes)) as threads:
            signed = strengths.negative is not None
            graph = ClusterGraph(
                volume, strengths.loops, signed, 0, threads, blocks, bounds, setting
            ).counted()
            result = solve(
                Problem(
                    nodes,
                    lambda _: nullcontext(graph),
                    strengths,
                    unit,
                    options,
                )
            )
            result._complete(with_levels=bool(levels))
            return result


def _select(edges: Any, columns: Columns) -> Any:
    if not isinstance(edges, dd.DataFrame):
        raise TypeError(
            f"edges must be a Dask DataFrame, not {type(edges).__name__}; "
            "for a table in memory, use nx_synclouvain.from_edges"
        )
    wanted = {"source": columns.source, "target": columns.target}
    if columns.weight is not None:
        wanted["weight"] = columns.weight
    for argument, name in wanted.items():
        if name not in edges.columns:
            raise UnknownNameError(
                f"{argument} names the column {name!r}, but edges has only {list(edges.columns)}"
            )
    return edges[list(dict.fromkeys(wanted.values()))]

"""The entry point for Dask."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from numbers import Integral
from typing import Any

import dask.dataframe as dd

from ..core.graph.interface import Graph
from ..graph import converted_in
from ..inputs.edge_columns import from_edges
from ..inputs.errors import UnknownNameError
from ..model.labels import NodeIds
from ..model.outline import Outline
from ..model.solution import Solution
from ..problem.options import Options, check_dask_options
from ..problem.problem import Problem
from ..result import Result
from ..runtime.threads.pool import Threads
from ..searches.choice import pick_resolution
from ..searches.run import run, solve
from .cluster import Cluster
from .cluster_graph import ClusterGraph, Placement
from .first_pass import ColumnNames, count_ids
from .second_pass import Loaded, load_blocks


def sync_louvain(
    edges: Any,
    *,
    source: Any = "source",
    target: Any = "target",
    weight: Any = None,
    directed: bool = False,
    exact_ids: bool = False,
    objective: str = "modularity",
    resolution: float | str = 1.0,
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
    options = check_dask_options(locals())
    for name, value, least in (("local_edges", local_edges, 0), ("block_edges", block_edges, 1)):
        if not isinstance(value, Integral) or isinstance(value, bool) or value < least:
            raise ValueError(f"{name} must be an integer, {least} or more, not {value!r}")
    columns = ColumnNames(source, target, weight, bool(exact_ids))
    parts = _select(edges, columns).to_delayed()

    with Cluster(client) as cluster:
        counts = count_ids(cluster, parts, columns)
        if not len(counts.ids):
            return Result(run(converted_in(from_edges([], [])), options))
        placement = Placement(cluster, local_edges=int(local_edges), block_edges=int(block_edges))
        loaded = load_blocks(cluster, parts, columns, counts, bool(directed), placement.block_edges)
        outline = Outline(
            ids=NodeIds(counts.ids),
            strengths=loaded.strengths,
            directed=bool(directed),
            symmetric=False,  # No objective that needs symmetry runs here.
            weight_names=(weight,),
        )
        return Result(_solve(outline, loaded, placement, options, with_levels=bool(levels)))


def _solve(
    outline: Outline, loaded: Loaded, placement: Placement, options: Options, with_levels: bool
) -> Solution:
    """Return a solution that needs the cluster no more."""
    objective = options.objective
    objective.check(outline, has_sizes=False)
    with Threads(options.n_jobs, len(outline)) as threads:
        graph = ClusterGraph(
            volume=objective.volumes(outline, options.resolution),
            inner=outline.strengths.loops,
            signed=outline.negative_edge is not None,
            entries=0,
            threads=threads,
            blocks=loaded.blocks,
            bounds=loaded.bounds,
            placement=placement,
        ).counted()

        def open_graph(resolution: float) -> AbstractContextManager[Graph]:
            if resolution == options.resolution:  # The workers have these volumes already.
                return nullcontext(graph)
            return nullcontext(replace(graph, volume=objective.volumes(outline, resolution)))

        problem = Problem(
            outline=outline,
            options=options,
            open=open_graph,
            unit=objective.unit(outline.scale),
        )
        if options.picks_resolution:
            problem = replace(problem, options=options.at_resolution(pick_resolution(problem)))
        found = solve(problem)
        return Solution(
            found.nodes,
            found.partition,
            found.question,
            quality=found.quality,
            levels=found.levels if with_levels else [found.membership],
        )


def _select(edges: Any, columns: ColumnNames) -> Any:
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

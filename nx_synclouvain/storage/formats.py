"""The stored states of `CSRGraph` and `Result`. `migrations.py` has the earlier versions."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..core.partition import Partition
from ..model.converted import ConvertedGraph
from ..model.labels import NodeIds
from ..model.matrix import Matrix
from ..model.solution import Question, Solution
from ..null_model import Strengths
from ..runtime.dtypes import Id, Offset, for_kernels
from .migrations import migrated_graph, migrated_result, recovered_loops
from .validity import are_rows
from .versions import State, require, stored_array, version_of

FORMAT_VERSION = 5


def graph_state(graph: ConvertedGraph) -> State:
    return {
        "version": FORMAT_VERSION,
        "nodes": graph.nodes,
        "aliases": graph.ids.aliases,
        "indptr": graph.rows.indptr,
        "indices": graph.rows.columns,
        "weights": graph.rows.weights,
        "arcs": None if graph.arcs is None else tuple(graph.arcs),
        "strengths": graph.strengths._asdict(),
        "directed": graph.directed,
        "symmetric": graph.symmetric,
        "weight_names": graph.weight_names,
        "first_side": graph.first_side,
        "is_similarity": graph.is_similarity,
    }


def load_graph(state: State) -> ConvertedGraph:
    """The kernels check no index, so nothing that a file says is taken on trust."""
    state = migrated_graph(state, version_of(state, newest=FORMAT_VERSION))
    n = len(state["nodes"])
    aliases = state["aliases"]
    require(aliases is None or len(aliases) == n, "its names do not fit")
    strengths = Strengths(**state["strengths"])
    rows = state["indptr"], state["indices"], state["weights"]
    graph = ConvertedGraph(
        ids=NodeIds(state["nodes"], aliases),
        rows=_stored_matrix(rows, n, mirrored=True),
        arcs=state["arcs"] and _stored_matrix(state["arcs"], n, mirrored=False),
        strengths=strengths._replace(
            out_in=stored_array(strengths.out_in, np.float64, "strengths", (n, 2))
        ),
        directed=state["directed"],
        symmetric=state["symmetric"],
        weight_names=state["weight_names"],
        first_side=state["first_side"],
        is_similarity=state["is_similarity"],
    )
    loop = recovered_loops(graph) if state["strengths"]["loop"] is None else strengths.loop
    loop = stored_array(loop, np.float64, "list of loops", (0,), (n,))
    return replace(graph, strengths=graph.strengths._replace(loop=loop))


def _stored_matrix(parts: Any, n: int, mirrored: bool) -> Matrix:
    indptr = stored_array(parts[0], Offset, "indptr", (n + 1,))
    columns = stored_array(parts[1], Id, "list of neighbours")
    weights = stored_array(parts[2], np.float64, "list of weights", (1,), columns.shape)
    is_valid = are_rows(for_kernels(indptr), for_kernels(columns), mirrored)
    require(is_valid, "its arrays of edges do not fit each other")
    return Matrix(indptr, columns, weights)


def solution_state(solution: Solution) -> State:
    return {
        "version": FORMAT_VERSION,
        "nodes": solution.nodes,
        "label": solution.partition.label,
        "count": solution.partition.k,
        "quality": solution.quality,
        "levels": solution.levels,
        "asked": solution.question._asdict(),
    }


def load_solution(state: State) -> Solution:
    state = migrated_result(state, version_of(state, newest=FORMAT_VERSION))
    label = stored_array(state["label"], Id, "list of labels", (len(state["nodes"]),))
    count = int(label.max()) + 1 if len(label) else 0
    require(count == state["count"], "its labels do not fit")
    return Solution(
        state["nodes"],
        Partition(for_kernels(label), count),
        Question(**state["asked"]),
        quality=state["quality"],
        levels=state["levels"],
    )

"""Every migration of a stored state. No other module knows what the earlier versions were.

`CSRGraph` and `Result` share their versions:

1. The state has no number, and is the object's attributes.
2. It has plain values only, and a result has its question.
3. A graph has its arcs, loops and sides, and a result has its constraints.
4. A graph has the names of its vertices, and has a range for its nodes only if they have no ids.
5. A graph knows whether it was a matrix of similarities.

Version 2 of `Tracker` has a unit of weight of its own, and a budget for losses, and version 3 has a
ledger of exact weights and the option to drop isolated nodes. Version 2 of
`Changes` has the communities that were touched. Version 2 of `ResolutionProfile` has the scores
that chose its best result, and knows which nodes are in large components. Version 2 of
`MultilayerResult` and of `Significance` has the resolution.
"""

import numpy as np

from ..core.graph.signs import strengths_by_sign
from ..model.converted import ConvertedGraph
from ..runtime.dtypes import Floats
from ..runtime.threads.pool import Threads
from .versions import State

# A smaller loop, as a share of its node's strength, is what rounding has left of none.
LEAST_LOOP = 1e-12
FIRST_LOSS_BUDGET = 0.015  # Version 2 began with this share of the weight inside communities.


def migrated_graph(state: State, version: int) -> State:
    """Return the current form. Loops that were not stored are None, for `recovered_loops`."""
    state = dict(state)
    if version < 2:
        state = {name.removeprefix("_"): value for name, value in state.items()}
        state["strengths"] = state["strengths"]._asdict()
        state["symmetric"] = not state["directed"]
    if version < 3:
        state["strengths"] = {**state["strengths"], "loop": None}
        state["arcs"] = None
        state["first_side"] = None
    if version < 4:
        state["aliases"] = None
        if isinstance(state["nodes"], range):  # These could also have been ids.
            state["nodes"] = np.arange(len(state["nodes"]))
    if version < 5:
        state["is_similarity"] = False
    return state


def recovered_loops(graph: ConvertedGraph) -> Floats:
    """Take as each node's loop what its strengths have beyond its row."""
    with Threads(count=1, n=0) as threads:
        positive, negative = strengths_by_sign(graph.opened(threads)).T
    loops = graph.strengths.out_in.sum(axis=1) - positive + negative
    return np.where(np.abs(loops) > LEAST_LOOP * (positive + negative), loops, 0.0)


def migrated_result(state: State, version: int) -> State:
    """A question's later fields need no step here, since they have defaults."""
    if version >= 2:
        return state
    return {
        "nodes": state["_nodes"],
        "label": state["_partition"].label,
        "count": state["_partition"].k,
        "quality": state["_known"]["quality"],
        "levels": state["_known"]["levels"],
        "asked": {},
    }


def migrated_tracker(state: State, version: int) -> State:
    if version < 2:
        state = _with_loss_budget(state)
    return state if version >= 3 else {**state, "ledger": {}, "drop_isolated": False}


def _with_loss_budget(state: State) -> State:
    indptr, neighbours, weights, forward, loop = state["edges"]
    (_, label, *_), _, _ = state["tree"]
    source = np.arange(len(loop)).repeat(np.diff(indptr).astype(np.int64))
    # The rows have W + Wᵀ at both ends, so they count an arc twice and an edge four times.
    repeats = 2 if len(forward) else 4
    total = float(weights.sum() / repeats + loop.sum())
    inside = float(weights[label[source] == label[neighbours]].sum() / repeats + loop.sum())
    return {
        **state,
        "unit": 1.0,
        "loss_left": FIRST_LOSS_BUDGET * inside,
        "inside_share": inside / (total or 1.0),
    }


def migrated_changes(state: State, version: int) -> State:
    return state if version >= 2 else {**state, "touched": set()}


def migrated_profile(state: State, version: int) -> State:
    """The first version chose its best result by another rule, and keeps that choice."""
    if version >= 2:
        return state
    return {
        **state,
        "_persistence": np.full(len(state["resolutions"]), np.nan),
        "_is_large": np.ones(len(state["results"][0].nodes), np.bool_),
    }


def migrated_score(state: State, version: int) -> State:
    """This serves `MultilayerResult` and `Significance`."""
    return state if version >= 2 else {**state, "resolution": None}

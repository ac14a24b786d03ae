"""How far to trust a node's community."""

import random
from dataclasses import replace
from typing import Any

import numpy as np

from ..adapters.per_node import places_of
from ..driver.options import check_count_argument, check_keywords, check_options
from ..driver.problem import prepare
from ..driver.progress import counted
from ..driver.run import run
from ..graph import CSRGraph, node_list
from ..result import Result
from .overlap import check_result, jaccard, partition_on


def confidence(graph: Any, result: Result, *, runs: int = 8, **options: Any) -> np.ndarray:
    """For each node, the mean Jaccard overlap of its community with its community in new searches.

    Near 1, every search finds that community again. Near 0, it is one of many that score alike.
    The searches use the result's objective and resolution, and `sync_louvain`'s other `options`.
    The values are in the order of `result.nodes`.
    """
    check_result(result)
    runs, asked = check_count_argument("runs", runs), result._asked
    for name in ("objective", "resolution"):
        own = getattr(asked, name)
        if own is None and name not in options:
            raise ValueError(
                f"this result was stored without its {name}; pass objective= and resolution="
            )
        if (
            own is not None
            and getattr(check_options({name: options.setdefault(name, own)}), name) != own
        ):
            raise ValueError(f"{name}={options[name]!r} contradicts the result's, {own!r}; omit it")
    if not isinstance(graph, CSRGraph):
        options.setdefault("weight", asked.weight)
    converted, checked = prepare(graph, check_keywords("confidence", options))
    given, total = partition_on(converted, result), np.zeros(len(converted))
    places = (
        slice(None)
        if converted._nodes is result._nodes
        else places_of(node_list(result._nodes), converted._nodes)
    )
    if checked.node_weights is None and asked.node_weights is not None:
        checked = replace(checked, node_weights=np.empty(len(converted)))
        checked.node_weights[places] = asked.node_weights
    # A generator of its own, since the seed that gave the result would only give it again.
    seeds = replace(checked, seed=random.Random(checked.draw_seed()), progress=False)
    for _ in counted(range(runs), checked.progress):
        total += jaccard(given, run(converted, seeds)._partition)
    return total[places] / runs

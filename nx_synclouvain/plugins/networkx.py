"""The NetworkX backend. The dispatcher loads it to ask `should_run`, so heavy imports come late."""

import re
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import TYPE_CHECKING, Any

import networkx as nx

from _nx_synclouvain import EXTRA_PARAMETERS, NAME

from ..problem.foreign import is_auto, refuse_unknown
from .networkx_suite import on_start_tests as on_start_tests

if TYPE_CHECKING:
    from ..model.solution import Solution

# NetworkX handles fewer edges than these in the time it takes to load this package.
FEWEST_EDGES = {
    "louvain_communities": 5_000,
    "louvain_partitions": 5_000,
    "leiden_communities": 500,
    "leiden_partitions": 500,
    "modularity": 100_000,
}

# From 3.7 NetworkX has a Leiden of its own, with other arguments.
HAS_OWN_LEIDEN = tuple(map(int, re.findall(r"\d+", nx.__version__)[:2])) >= (3, 7)

# This is True while a call runs that the dispatcher chose us for, and that NetworkX could take
# back.
_offered = ContextVar("offered", default=False)


def louvain_communities(
    G: Any,
    weight: Hashable = "weight",
    resolution: float = 1,
    threshold: float = 1e-7,
    max_level: int | None = None,
    seed: Any = None,
    **extras: Any,
) -> list[set[Any]]:
    solution = _search(
        G,
        weight,
        extras,
        resolution=resolution,
        threshold=threshold,
        max_level=max_level,
        seed=seed,
    )
    return _communities(solution)


def louvain_partitions(
    G: Any,
    weight: Hashable = "weight",
    resolution: float = 1,
    threshold: float = 1e-7,
    seed: Any = None,
    **extras: Any,
) -> Iterator[list[set[Any]]]:
    return _levels(
        _search(G, weight, extras, resolution=resolution, threshold=threshold, seed=seed)
    )


def _leiden_communities_3_6(
    G: Any,
    weight: Hashable = "weight",
    resolution: float = 1,
    max_level: int | None = None,
    seed: Any = None,
    **extras: Any,
) -> list[set[Any]]:
    solution = _search(
        G, weight, extras, leiden=True, resolution=resolution, max_level=max_level, seed=seed
    )
    return _communities(solution)


def _leiden_partitions_3_6(
    G: Any, weight: Hashable = "weight", resolution: float = 1, seed: Any = None, **extras: Any
) -> Iterator[list[set[Any]]]:
    return _levels(_search(G, weight, extras, leiden=True, resolution=resolution, seed=seed))


def _leiden_communities_3_7(
    G: Any,
    *,
    weight: Hashable = "weight",
    resolution: float = 1.0,
    max_level: int | None = None,
    seed: Any = None,
    metric: str = "cpm",
    theta: float = 0.01,
    **extras: Any,
) -> list[set[Any]]:
    return _leiden_communities_3_6(
        G, weight, resolution, max_level, seed, **_with_metric(metric, extras)
    )


def _leiden_partitions_3_7(
    G: Any,
    *,
    weight: Hashable = "weight",
    metric: str = "cpm",
    resolution: float = 1.0,
    seed: Any = None,
    theta: float = 0.01,
    **extras: Any,
) -> Iterator[list[set[Any]]]:
    """As in NetworkX, which yields the iteration that merges nothing, the last comes twice."""
    extras = _with_metric(metric, extras)
    solution = _search(G, weight, extras, leiden=True, resolution=resolution, seed=seed)
    return _levels(solution, repeat_last=solution.partition.k < len(solution.nodes))


leiden_communities = _leiden_communities_3_7 if HAS_OWN_LEIDEN else _leiden_communities_3_6
leiden_partitions = _leiden_partitions_3_7 if HAS_OWN_LEIDEN else _leiden_partitions_3_6


def _with_metric(metric: Any, extras: dict[str, Any]) -> dict[str, Any]:
    if metric not in ("cpm", "modularity"):
        raise nx.NetworkXError(f"metric must be 'cpm' or 'modularity', not {metric!r}")
    if metric != "cpm" and str(extras.get("objective", metric)).lower() != metric:
        raise ValueError(
            f"objective={extras['objective']!r} contradicts metric={metric!r}; omit one"
        )
    return {"objective": metric, **extras}


def modularity(
    G: Any, communities: Iterable[Any], weight: Hashable = "weight", resolution: float = 1
) -> float:
    from ..inputs.any_graph import read_graph
    from ..problem.score import label_nodes, modularity_of

    with _yielding_to_networkx():
        graph = read_graph(G, weight, n_jobs=1, as_host=True)
        resolution = float(resolution)
    listed = None if isinstance(communities, Mapping) else list(communities)
    if listed is None or not all(isinstance(community, Collection) for community in listed):
        raise TypeError(
            "communities must be sets of nodes, not a label for each node; group the nodes first, "
            "as with networkx.utils.groups(labels).values()"
        )
    partition = label_nodes(graph, listed)
    if partition is None:
        raise nx.community.quality.NotAPartition(G, listed)
    return modularity_of(graph, partition, resolution)


def _search(
    G: Any, weight: Hashable, extras: dict[str, Any], leiden: bool = False, **options: Any
) -> "Solution":
    from ..problem.options import check_options
    from ..problem.problem import prepare
    from ..searches.run import run

    unknown = extras.keys() - EXTRA_PARAMETERS.keys()
    if unknown:
        function = "leiden_communities" if leiden else "louvain_communities"
        refuse_unknown(function, unknown, f"the backend adds {', '.join(EXTRA_PARAMETERS)}")
    # A mistake in our own config is no reason to fall back.
    config = nx.config.backends[NAME]
    own = {"preset": config.preset, "n_jobs": config.n_jobs, **extras}
    with _yielding_to_networkx(unless=partial(check_options, own)):
        checked = check_options({**own, **options, "weight": weight}, leiden=leiden)
        return run(*prepare(G, checked, as_host=True))


def _communities(solution: "Solution") -> list[set[Any]]:
    from ..model.solution import as_sets

    return as_sets(solution.nodes, solution.membership)


def _levels(solution: "Solution", repeat_last: bool = False) -> Iterator[list[set[Any]]]:
    from ..model.solution import as_sets

    levels = [*solution.levels, solution.levels[-1]] if repeat_last else solution.levels
    return (as_sets(solution.nodes, level) for level in levels)


@contextmanager
def _yielding_to_networkx(unless: Callable[[], object] = object) -> Iterator[None]:
    """An unchanged script must not fail for an input that only this backend refuses."""
    offered = _offered.get()
    _offered.set(False)
    try:
        yield
    except (TypeError, ValueError) as refusal:
        if not offered:
            raise
        unless()
        raise NotImplementedError(str(refusal)) from refusal


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    _offered.set(False)  # Every dispatch begins here.
    place = 2 if name == "modularity" else 1
    if callable(args[place] if len(args) > place else kwargs.get("weight")):
        return "weight must name an edge attribute"
    return name in FEWEST_EDGES


def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """The dispatcher asks this only where the user did not name a backend."""
    G = args[0] if args else kwargs["G"]
    only_ours = kwargs.keys() & EXTRA_PARAMETERS.keys() or ("leiden" in name and not HAS_OWN_LEIDEN)
    resolution = args[2] if len(args) > 2 and name != "modularity" else kwargs.get("resolution")
    if only_ours or is_auto(resolution) or not isinstance(G, nx.Graph):
        return True
    if G.number_of_edges() < FEWEST_EDGES[name]:
        return f"under {FEWEST_EDGES[name]:,} edges, NetworkX is done before the backend has loaded"
    _offered.set(True)
    return True


def convert_from_nx(G: Any, *args: Any, **kwargs: Any) -> Any:
    """Hand on the graph itself: each call reads it afresh.

    The dispatcher's cache misses edits such as `G[u][v]["weight"] = 5`, and warns at every reuse.
    It is about to store what this returns, so the dict that it would use is detached from G.
    """
    cache = getattr(G, "__networkx_cache__", None)
    if cache:
        cache.get("backends", {}).pop(NAME, None)
    return G


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    if getattr(result, "__networkx_backend__", None) == NAME:
        raise NotImplementedError("a CSRGraph cannot be converted back; pass the original graph")
    return result

"""Each contender, as a function that builds its own graph and returns `run(seed) -> membership`."""

import inspect
import random
from collections.abc import Callable, Sequence
from functools import partial

import igraph
import networkx as nx
import numpy as np
import scipy.sparse as sp

import classical
import nx_synclouvain as sl
from graphs import is_directed, quality

Run = Callable[[int], Sequence[int]]


def ours(W: sp.csr_array, graph: sl.CSRGraph | None = None, **options) -> Run:
    graph = sl.from_scipy(W) if graph is None else graph
    return lambda seed: sl.sync_louvain(graph, seed=seed, **options).membership


def edge_list(W: sp.csr_array, directed: bool) -> sp.coo_array:
    """Each edge once. Peers that refuse direction get W + Wᵀ."""
    return (
        W.tocoo()
        if directed
        else sp.coo_array(sp.triu(W + W.T, 1) + W.multiply(sp.eye_array(W.shape[0]))) / 2
    )


def to_igraph(W: sp.csr_array, directed: bool) -> igraph.Graph:
    edges = edge_list(W, directed)
    ends = list(zip(edges.row.tolist(), edges.col.tolist(), strict=True))
    g = igraph.Graph(W.shape[0], ends, directed=directed)
    g.es["weight"] = edges.data.tolist()
    return g


def to_networkx(W: sp.csr_array) -> nx.Graph:
    directed = is_directed(W)
    return nx.from_scipy_sparse_array(
        edge_list(W, directed), create_using=nx.DiGraph if directed else nx.Graph
    )


def _igraph(W: sp.csr_array, method: str, directed: bool = False, **options) -> Run:
    g = to_igraph(W, directed)

    def run(seed: int) -> list[int]:
        random.seed(seed)
        return getattr(g, method)(weights="weight", **options).membership

    return run


louvain = partial(_igraph, method="community_multilevel")
label_propagation = partial(_igraph, method="community_label_propagation")


def leiden(W: sp.csr_array, objective: str = "modularity", resolution: float = 1, **options) -> Run:
    """On a directed graph, Leiden gets the form that scores higher in a trial: W, or W + Wᵀ."""
    options |= {"objective_function": objective, "resolution": resolution}
    undirected = _igraph(W, "community_leiden", directed=False, **options)
    if not is_directed(W) or objective == "cpm":  # Under CPM the two forms are one problem.
        return undirected
    directed = _igraph(W, "community_leiden", directed=True, **options)
    return max(undirected, directed, key=lambda run: quality(W, run(0), objective, resolution))


def networkx(W: sp.csr_array, function: Callable[..., list[set]], **options) -> Run:
    G = to_networkx(W)

    def run(seed: int) -> np.ndarray:
        found = function(G, weight="weight", seed=seed, backend="networkx", **options)
        membership = np.empty(len(G), int)
        for number, community in enumerate(found):
            membership[list(community)] = number
        return membership

    return run


networkx_louvain = partial(networkx, function=nx.community.louvain_communities)
networkx_leiden = partial(networkx, function=nx.community.leiden_communities, metric="modularity")
HAS_NETWORKX_LEIDEN = "metric" in inspect.signature(nx.community.leiden_communities).parameters


def _networkit(W: sp.csr_array, method: str, resolution: float, threads: int) -> Run:
    import networkit

    networkit.setNumberOfThreads(threads)
    edges = edge_list(W, directed=False)
    ends = (edges.row.astype(np.uint64), edges.col.astype(np.uint64))
    graph = networkit.GraphFromCoo((edges.data, ends), n=W.shape[0], weighted=True)
    search = getattr(networkit.community, method)
    return lambda _: search(graph, gamma=resolution).run().getPartition().getVector()


plm = partial(_networkit, method="PLM")
parallel_leiden = partial(_networkit, method="ParallelLeiden")


def scikit_network(W: sp.csr_array, resolution: float) -> Run:
    from sknetwork.clustering import Louvain

    matrix = sp.csr_matrix((W.data, W.indices.astype(np.int32), W.indptr.astype(np.int32)), W.shape)
    options = {"return_probs": False, "return_aggregate": False, "shuffle_nodes": True}
    return lambda seed: Louvain(resolution, random_state=seed, **options).fit_predict(matrix)


def infomap(W: sp.csr_array, two_level: bool) -> Run:
    """The modules of the top level. Infomap takes its edges anew for each run."""
    from infomap import Infomap

    arcs = W.tocoo()
    links = list(zip(arcs.row.tolist(), arcs.col.tolist(), arcs.data.tolist(), strict=True))

    def run(seed: int) -> list[int]:
        search = Infomap(directed=True, two_level=two_level, silent=True, seed=seed + 1)
        search.add_nodes(range(W.shape[0]))
        search.add_links(links)
        search.run()
        modules = search.get_modules()
        return [modules[node] for node in range(W.shape[0])]

    return run


def plain_louvain(W: sp.csr_array, objective: str, resolution: float) -> Run:
    assert objective == "cpm", "for modularity there is igraph's"
    return partial(classical.louvain, W + W.T, np.full((W.shape[0], 2), resolution**0.5))


def schuetz_caflisch(W: sp.csr_array) -> Run:
    A = W + W.T
    return lambda _: classical.schuetz_caflisch(A)


def clauset(W: sp.csr_array) -> Run:
    """igraph's is slower on the mixing plane than all the other methods together."""
    A = W + W.T
    return lambda _: classical.merge_greedily(A, width=1)


def paper_methods(scale: int | None = None) -> dict[str, Callable[..., Run]]:
    """The paper's contenders, on one thread each.

    Like the paper, we do not tune CPM to the planted communities. It runs at twice the mean density
    that the graph has, or would have at this degree on `scale` nodes.
    """

    def cpm(W: sp.csr_array, method: Callable[..., Run], **options) -> Run:
        density = W.sum() / W.shape[0] / (scale or W.shape[0])
        return method(W, objective="cpm", resolution=2 * density, **options)

    return {
        "paper": partial(ours, preset="paper", n_jobs=1),
        "paper, CPM": partial(cpm, method=ours, preset="paper", n_jobs=1),
        "balanced": partial(ours, n_jobs=1),
        "balanced, CPM": partial(cpm, method=ours, n_jobs=1),
        "Louvain": louvain,
        "Louvain, CPM": partial(cpm, method=plain_louvain),
        "Leiden, CPM": partial(cpm, method=leiden),
        "Schuetz-Caflisch": schuetz_caflisch,
        "Clauset-Newman-Moore": clauset,
        "Infomap": partial(infomap, two_level=True),
        "hierarchical Infomap": partial(infomap, two_level=False),
        "label propagation": label_propagation,
    }


PAPER_METHODS = paper_methods()

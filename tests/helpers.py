"""Graphs, entry points and checks that the tests share."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path
from unittest.mock import patch

import networkx as nx
import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

import nx_synclouvain as sl
from nx_synclouvain.graph import converted_in
from nx_synclouvain.objectives.named import OBJECTIVES
from nx_synclouvain.runtime.threads.pool import Threads
from nx_synclouvain.runtime.threads.team import ALL_WORK

ROOT = Path(__file__).parent.parent
PRESETS = ["paper", "fast", "balanced", "strong"]
HALVES = [{0, 1, 2}, {3, 4, 5}]


def triangles(weight=None, kind=nx.Graph):
    """Two triangles, joined by the edge 2-3."""
    G = kind()
    G.add_edges_from([(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (4, 5)])
    if weight is not None:
        nx.set_edge_attributes(G, weight, "weight")
    return G


NAMED = nx.relabel_nodes(triangles(), dict(enumerate(["<b>", "$a$", "$_{", "d", "e", "f"])))


def planted(n, degree=12, size=50, mixing=0.3, directed=False, seed=0):
    """A weighted matrix with communities of one size, and shuffled ids."""
    rng = np.random.default_rng(seed)
    source = rng.integers(n, size=n * degree // 2)
    near = np.minimum(source // size * size + rng.integers(size, size=len(source)), n - 1)
    target = np.where(rng.random(len(source)) < mixing, rng.integers(n, size=len(source)), near)
    ids = rng.permutation(n)
    matrix = sp.csr_array((rng.uniform(0.5, 1.5, len(source)), (ids[source], ids[target])), (n, n))
    return matrix if directed else matrix + matrix.T


def indexed_edges(G):
    index = {node: i for i, node in enumerate(G)}
    edges = list(G.edges(data="weight", default=1))
    return [index[e[0]] for e in edges], [index[e[1]] for e in edges], [e[2] for e in edges]


def to_igraph(G):
    import igraph

    source, target, weights = indexed_edges(G)
    g = igraph.Graph(len(G), list(zip(source, target, strict=True)), directed=G.is_directed())
    g.es["weight"] = weights
    return g


def to_matrix(G):
    """W, in which an undirected loop counts twice."""
    source, target, weights = indexed_edges(G)
    W = np.zeros((len(G), len(G)))
    np.add.at(W, (np.array(source, int), np.array(target, int)), np.array(weights, float))
    return W if G.is_directed() else W + W.T


def _named(G, communities):
    nodes = list(G)
    return [{nodes[i] for i in community} for community in communities]


def via_networkx(G, **options):
    return nx.community.louvain_communities(G, backend="synclouvain", **options)


def via_igraph(G, **options):
    renamed = {"objective": "objective_function", "initial": "initial_membership"}
    options = {renamed.get(name, name): value for name, value in options.items()}
    return _named(G, to_igraph(G).community_sync_louvain("weight", **options))


def via_matrix(G, **options):
    graph = sl.from_scipy(sp.csr_array(to_matrix(G)), directed=G.is_directed())
    return _named(G, sl.sync_louvain(graph, **options).communities)


def via_edges(G, **options):
    source, target, weights = indexed_edges(G)
    everyone = list(range(len(G)))  # weightless loops bring in the nodes that have no edge
    columns = (source + everyone, target + everyone, weights + [0] * len(G))
    graph = sl.from_edges(*columns, directed=G.is_directed())
    return _named(G, sl.sync_louvain(graph, **options).communities)


ROUTES = {"networkx": via_networkx, "igraph": via_igraph, "matrix": via_matrix, "edges": via_edges}


def as_set(communities):
    return set(map(frozenset, communities))


def equation_1(W, membership, objective="modularity", resolution=1, sizes=None):
    """The quality of a partition, straight from a dense or sparse W."""
    entries, label = sp.coo_array(W), np.asarray(membership)
    inside = entries.data[label[entries.row] == label[entries.col]].sum()
    if objective == "cpm":
        return inside - resolution * (np.bincount(label, sizes) ** 2).sum()
    m = entries.data.sum()
    null = np.bincount(label, entries.sum(axis=1)) @ np.bincount(label, entries.sum(axis=0)) / m
    return (inside - resolution * null) / m


def assert_connected(W, membership):
    entries = sp.coo_array(W)
    keep = (membership[entries.row] == membership[entries.col]) & (entries.data != 0)
    inside = sp.coo_array((np.ones(keep.sum()), (entries.row[keep], entries.col[keep])), W.shape)
    assert connected_components(inside, directed=False)[0] == len(set(membership.tolist()))


def is_connected(G, nodes):
    """Whether these nodes of a NetworkX graph hang together, whichever way the edges point."""
    test = nx.is_weakly_connected if G.is_directed() else nx.is_connected
    return test(G.subgraph(nodes))


def assert_hierarchy(W, result, **objective):
    """Connected, nested levels of rising quality that end in the result."""
    assert np.array_equal(result.levels[-1], result.membership)
    for level in result.levels:
        assert_connected(W, level)
    for fine, coarse in zip(result.levels, result.levels[1:], strict=False):
        assert len(set(zip(fine.tolist(), coarse.tolist(), strict=True))) == fine.max() + 1
        assert equation_1(W, coarse, **objective) > equation_1(W, fine, **objective)


def run_python(*arguments, cwd=None, **environment):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        env={**os.environ, **environment},
        cwd=cwd,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
    return done


def run_code(code, **keywords):
    return run_python("-c", textwrap.dedent(code), **keywords)


def gains(W, objective="modularity", resolution=1):
    """For a dense W: what each pair of nodes gains by being together."""
    null = 1 if objective == "cpm" else np.outer(W.sum(axis=1), W.sum(axis=0)) / W.sum()
    B = W - resolution * null
    B = B + B.T
    np.fill_diagonal(B, 0)
    return B


def best_move_and_merge(B, membership, within=None):
    """The highest gain of moving one node, also to be alone, and of merging two communities."""
    member = np.eye(membership.max() + 2)[membership]  # the last community is empty
    local = B @ member
    moves = local - local[np.arange(len(B)), membership][:, None]
    if within is not None:
        inside = (within[:, None] == within) @ member > 0
        moves[:, :-1] *= inside[:, :-1]
    return moves.max(), np.triu(member.T @ local, 1).max()


def nested(n, small, large, degree=20, shares=(0.55, 0.35, 0.1), seed=0):
    """An unweighted matrix of groups within groups. Node i is in group i // small."""
    rng = np.random.default_rng(seed)
    source = rng.integers(n, size=n * degree // 2)
    reach = rng.choice([small, large, n], len(source), p=shares)
    target = source - source % reach + rng.integers(reach)
    arcs = sp.csr_array((source != target, (source, target)), (n, n))
    return (arcs + arcs.T).astype(float)


def agreement(membership, truth):
    """The share of nodes that agree, when each group is matched with its largest overlap."""
    overlap = sp.csr_array((np.ones(len(truth)), (membership, truth)))
    return min(overlap.max(axis=axis).sum() for axis in (0, 1)) / len(truth)


def work_of(call):
    """Count the entries that kernels are given to read. Unlike a time, that is repeatable."""
    begin, boards = Threads.__init__, []

    def watched(threads, *arguments, **keywords):
        begin(threads, *arguments, **keywords)
        boards.append(threads.team(work=0).board)

    with patch.object(Threads, "__init__", watched):
        call()
    return sum(int(board[ALL_WORK]) for board in boards)


def opened_alone(graph, objective="modularity", resolution=1.0):
    """The core's view of a CSRGraph, on one thread."""
    threads = Threads(count=1, n=len(graph))
    return OBJECTIVES[objective].opened(converted_in(graph), resolution, None, threads)


def partitions(nodes):
    if not nodes:
        yield []
    for rest in partitions(nodes[1:]) if nodes else ():
        yield [nodes[:1], *rest]
        for k in range(len(rest)):
            yield [*rest[:k], nodes[:1] + rest[k], *rest[k + 1 :]]


def without_constant_diagonal(W):
    """The package leaves such a diagonal out, so an oracle must not count it as loops."""
    diagonal = W.diagonal()[W.any(axis=1)]
    return W - np.diag(W.diagonal()) if (diagonal == np.abs(W).max()).all() else W

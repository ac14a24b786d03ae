"""NetworkX's Leiden functions, and their guarantees by brute force."""

import inspect
from functools import cache, partial
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import nx_synclouvain as sl
from helpers import (
    HALVES,
    PRESETS,
    as_set,
    assert_connected,
    best_move_and_merge,
    gains,
    opened_alone,
    planted,
    triangles,
    without_constant_diagonal,
)
from nx_synclouvain.core.partition import Partition
from nx_synclouvain.core.refinement.refine import gamma_connected
from nx_synclouvain.plugins import networkx as backend
from nx_synclouvain.plugins.networkx import HAS_OWN_LEIDEN
from nx_synclouvain.runtime.dtypes import Id

EPS = 1e-9
pytestmark = pytest.mark.filterwarnings(
    "ignore:no edge gains", "ignore:the matrix has one triangle"
)


@st.composite
def problems(draw, largest):
    n, objective = draw(st.integers(2, largest)), draw(st.sampled_from(["modularity", "cpm"]))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    choices = draw(st.sampled_from([[1], [1, 2, 5], rng.uniform(0.1, 3, 20)]))
    W = rng.choice(choices, (n, n)) * (rng.random((n, n)) < draw(st.sampled_from([1.5, 3])) / n)
    if objective == "cpm" and draw(st.booleans()):
        W = W * rng.choice([1, 1, 1, -1], (n, n))
    resolution = draw(st.sampled_from([0.05, 0.25, 0.5, 1.0, 2.0]))
    W = without_constant_diagonal(W if draw(st.booleans()) else W + W.T)
    assume(W.any())
    return W, {"objective": objective, "resolution": resolution}


def leiden(W, function="leiden_communities", **options):
    """Past the dispatcher, which in NetworkX 3.6 refuses directed graphs."""
    graph = sl.from_scipy(W, directed=bool((W != W.T).any()))
    return getattr(backend, function)(graph, **options)


def membership_of(communities):
    return np.array(
        [c for _, c in sorted((v, c) for c, nodes in enumerate(communities) for v in nodes)]
    )


def is_gamma_connected(B, community):
    """The definition: one node, or two such sets whose merge does not lose."""

    @cache
    def holds(nodes):
        parts = (p for size in range(1, len(nodes)) for p in combinations(nodes[1:], size))
        pairs = ((part, tuple(v for v in nodes if v not in part)) for part in parts)
        return len(nodes) == 1 or any(
            B[np.ix_(a, b)].sum() > -EPS and holds(a) and holds(b) for a, b in pairs
        )

    return holds(tuple(sorted(community)))


@given(problems(60), st.sampled_from(["balanced", "strong"]), st.integers(0, 99))
@settings(max_examples=200)
def test_no_merge_and_no_move_gains(problem, preset, seed):
    W, objective = problem
    graph = sl.from_scipy(W, directed=bool((W != W.T).any()))
    membership = sl.sync_louvain(graph, preset=preset, seed=seed, **objective).membership
    assert max(best_move_and_merge(gains(W, **objective), membership)) < EPS
    assert_connected(W + W.T > 0, membership)


@given(problems(12), st.sampled_from(PRESETS), st.integers(0, 99))
@settings(max_examples=300)
def test_the_leiden_functions_keep_their_guarantees(problem, preset, seed):
    W, objective = problem
    B, options = gains(W, **objective), {"preset": preset, "seed": seed, **objective}
    levels = list(leiden(W, "leiden_partitions", **options))
    assert levels[-1] == leiden(W, **options)
    assert max(best_move_and_merge(B, membership_of(levels[-1]))) < EPS
    assert all(is_gamma_connected(B, community) for community in levels[0] + levels[-1])


def test_a_short_path_has_one_level_because_no_finer_partition_is_a_local_optimum():
    W, objective = nx.to_numpy_array(nx.path_graph(15)), {"objective": "cpm", "resolution": 0.2}
    only, *again = leiden(W, "leiden_partitions", seed=1, **objective)
    assert again == [only] * HAS_OWN_LEIDEN  # NetworkX 3.7 yields the last level twice
    B, final = gains(W, **objective), membership_of(only)
    every = [np.cumsum((0, *cuts)) for cuts in product((0, 1), repeat=14)]
    best = max(every, key=lambda m: B[m[:, None] == m].sum())
    assert as_set(only) == as_set(np.flatnonzero(best == c).tolist() for c in set(best))
    finer = [m for m in every if (np.diff(m) >= np.diff(best)).all() and m[-1] > best[-1]]
    assert min(best_move_and_merge(B, m, final)[0] for m in finer) > EPS


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize(("objective", "resolution"), [("cpm", 0.02), ("modularity", 0.2)])
def test_later_levels_merge_the_first_ones_communities(kind, objective, resolution):
    W = nx.to_numpy_array(nx.path_graph(15, kind))
    levels = leiden(W, "leiden_partitions", objective=objective, resolution=resolution, seed=1)
    first, second, *_ = levels
    assert len(first) > len(second)


def test_a_community_that_no_move_mends_is_parted_by_the_witness():
    W = nx.to_numpy_array(nx.barbell_graph(5, 0))
    B, options = gains(W, "cpm", 0.42), {"objective": "cpm", "resolution": 0.42, "preset": "paper"}
    assert max(best_move_and_merge(B, np.zeros(10, int))) < EPS
    assert not is_gamma_connected(B, range(10))
    assert len(sl.sync_louvain(W, initial=[0] * 10, **options).communities) == 1
    graph = sl.from_scipy(W)
    inside = opened_alone(graph, "cpm", resolution=0.42)
    assert (
        gamma_connected(inside, Partition(np.zeros(10, Id), 1)).label.tolist() == [0] * 5 + [1] * 5
    )
    assert leiden(W, initial=[0] * 10, **options) == [set(range(5)), set(range(5, 10))]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("objective", [{}, {"objective": "cpm", "resolution": 0.003}])
@pytest.mark.parametrize("preset", ["fast", "balanced"])
def test_the_guarantees_hold_where_sweeps_go_in_waves(directed, objective, preset):
    W = planted(4000, degree=16, mixing=1, directed=directed).toarray().round()
    membership = membership_of(
        leiden(W, preset=preset, seed=0, **{"objective": "modularity", **objective})
    )
    assert max(best_move_and_merge(gains(W, **objective), membership)) < EPS


@pytest.mark.parametrize("name", ["leiden_communities", "leiden_partitions"])
def test_the_signature_is_the_installed_one(name):
    ours, theirs = (
        [
            (p.name, p.kind, p.default)
            for p in inspect.signature(getattr(home, name)).parameters.values()
        ]
        for home in (backend, nx.community)
    )
    assert ours[:-1] == [p for p in theirs if not p[0].startswith("backend")]
    assert "It has four guarantees" in getattr(nx.community, name).__doc__


def test_converted_graphs_extras_and_config():
    G = nx.gnm_random_graph(200, 600, seed=0)
    search = partial(nx.community.leiden_communities, objective="modularity", seed=0)
    paper = search(G, preset="paper", backend="synclouvain")
    assert paper != search(G, backend="synclouvain") == search(sl.from_networkx(G))
    with nx.config.backends.synclouvain(preset="paper"):
        assert search(G, backend="synclouvain") == paper


@pytest.mark.skipif(HAS_OWN_LEIDEN, reason="NetworkX 3.6")
def test_a_small_graph_is_not_declined_where_nothing_else_could_run_it():
    assert backend.should_run("leiden_communities", (triangles(),), {}) is True
    with nx.config.backend_priority(algos=["synclouvain"]):
        assert nx.community.leiden_communities(triangles(), "weight", 1, None, 0) == HALVES
        with pytest.raises(ValueError, match="negative"):
            nx.community.leiden_communities(triangles(-1))


@pytest.mark.skipif(not HAS_OWN_LEIDEN, reason="NetworkX 3.7")
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_the_metric_is_networkxs_own(kind):
    G = kind(list(nx.karate_club_graph().edges))
    search = partial(nx.community.leiden_communities, G, resolution=0.1, seed=0)
    scores = {"cpm": nx.community.constant_potts_model, "modularity": nx.community.modularity}
    for metric, score in scores.items():
        ours, theirs = (search(metric=metric, backend=b) for b in ("synclouvain", "networkx"))
        assert score(G, ours, resolution=0.1) >= score(G, theirs, resolution=0.1) - EPS
    assert search(backend="synclouvain", theta=5) == search(metric="cpm", backend="synclouvain")
    with pytest.raises(nx.NetworkXError, match="barber"):
        search(metric="barber", backend="synclouvain")
    with pytest.raises(ValueError, match="contradicts"):
        search(metric="modularity", objective="cpm", backend="synclouvain")


@pytest.mark.parametrize("objective", ["modularity", "cpm"])
@pytest.mark.parametrize("directed", [False, True])
def test_a_heavy_edge_is_kept_whole(objective, directed):
    """What NetworkX's tests of weights are after, where they pin one seed's levels."""
    W = np.diag(np.full(14, 3.0), 1)
    options = {"objective": objective, "resolution": 1, "seed": 0}
    for heavy in range(14):
        W[heavy, heavy + 1] = 12
        label = membership_of(leiden(W if directed else W + W.T, **options))
        assert label[heavy] == label[heavy + 1]
        W[heavy, heavy + 1] = 3


def test_the_count_rises_with_cpms_resolution_on_every_seed():
    G = nx.LFR_benchmark_graph(250, 3, 1.5, 0.009, average_degree=5, min_community=20, seed=10)
    leiden = partial(nx.community.leiden_communities, G, objective="cpm", backend="synclouvain")
    for seed in range(5):
        counts = [len(leiden(resolution=r, seed=seed)) for r in (0.05, 0.1, 0.3, 0.5, 0.7)]
        assert counts == sorted(set(counts))

"""The communities that many searches agree on."""

import tracemalloc
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_synclouvain as sl
from helpers import (
    PRESETS,
    agreement,
    assert_hierarchy,
    best_move_and_merge,
    equation_1,
    gains,
    planted,
    to_matrix,
)
from strategies import graphs

pytestmark = pytest.mark.filterwarnings("ignore:no edge gains")

NOVEL = nx.les_miserables_graph()


def test_two_seeds_agree_more_and_lose_no_quality():
    graph = sl.from_networkx(nx.powerlaw_cluster_graph(1500, 4, 0.6, seed=0))
    single = [sl.sync_louvain(graph, seed=seed) for seed in range(6)]
    agreed = [sl.consensus(graph, seed=seed) for seed in range(6)]

    def mean_agreement(results):
        return np.mean([agreement(a.membership, b.membership) for a, b in combinations(results, 2)])

    assert mean_agreement(agreed) > mean_agreement(single) + 0.05
    assert np.mean([r.quality for r in agreed]) > np.mean([r.quality for r in single])


@given(
    graphs(), st.sampled_from(["modularity", "cpm"]), st.sampled_from(PRESETS), st.integers(0, 99)
)
@settings(max_examples=60)
def test_a_connected_hierarchy_with_its_quality_on_the_given_graph(G, objective, preset, seed):
    problem = {"objective": objective, "resolution": 0.4}
    found = sl.consensus(G, runs=4, preset=preset, seed=seed, **problem)
    assert found.nodes == list(G)
    assert found.quality == pytest.approx(equation_1(to_matrix(G), found.membership, **problem))
    assert_hierarchy(to_matrix(G), found, **problem)


@pytest.mark.parametrize("seed", range(5))
def test_the_constraints_hold(seed):
    fixed = {"Valjean": "a", "Javert": "b", "Napoleon": "b"}
    found = sl.consensus(NOVEL, runs=5, fixed=fixed, max_size=12, seed=seed)
    label = found.to_dict()
    assert label["Valjean"] != label["Javert"] == label["Napoleon"]
    assert found.sizes.max() <= 12
    assert sl.consensus(NOVEL, runs=5, min_size=15, seed=seed).sizes.min() >= 15
    assert len(sl.consensus(NOVEL, runs=5, n_communities=9, seed=seed)) == 9
    start = sl.sync_louvain(NOVEL, preset="strong", seed=0)
    warm = sl.consensus(NOVEL, runs=5, initial=start, preset="fast", seed=seed)
    assert warm.quality >= start.quality - 1e-12


@pytest.mark.parametrize("objective", ["signed", "signed-asymmetric", "cpm"])
def test_negative_weights_keep_groups_apart(objective):
    rng = np.random.default_rng(0)
    series = rng.normal(size=(60, 200)) + rng.normal(size=(3, 200)).repeat(20, axis=0)
    options = {"objective": objective, "resolution": 0.2 if objective == "cpm" else 1, "seed": 0}
    found = sl.consensus(np.corrcoef(series), runs=3, **options)
    assert found.membership.tolist() == [0] * 20 + [1] * 20 + [2] * 20
    assert found.quality == pytest.approx(sl.sync_louvain(np.corrcoef(series), **options).quality)


def test_two_mode_data_keeps_its_sides():
    graph = sl.from_biadjacency(np.kron(np.eye(3), np.ones((4, 2))))
    found = sl.consensus(graph, objective="cpm", resolution=0.5, runs=3, seed=0)
    assert (found.sizes.tolist(), found.quality) == ([6, 6, 6], pytest.approx(3 * 8 * 0.5))


def test_one_seed_gives_one_result_under_a_bar_and_with_auto(capsys):
    G = nx.ring_of_cliques(60, 5)
    one = sl.consensus(G, runs=7, resolution="auto", seed=0, n_jobs=1, progress=True)
    assert "7/7" in capsys.readouterr().err
    assert (len(one), one.resolution) == (60, sl.sync_louvain(G, resolution="auto").resolution)
    assert (
        sl.consensus(G, runs=7, resolution="auto", seed=0, n_jobs=2).communities == one.communities
    )


def test_memory_does_not_grow_with_the_runs():
    graph, peaks = sl.from_scipy(planted(5000)), []
    for runs in (2, 2, 40):  # The first call also loads modules.
        tracemalloc.start()
        sl.consensus(graph, runs=runs, preset="fast", seed=0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


@pytest.mark.parametrize("bad", [{"runs": 0}, {"runs": 2.5}, {"max_level": 1}, {"threshold": 0.1}])
def test_a_bad_option_is_named(bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))} "):
        sl.consensus(NOVEL, **bad)


@pytest.mark.parametrize("preset", ["paper", "fast"])
@pytest.mark.parametrize("seed", range(3))
def test_a_consensus_of_one_run_is_stable_too(seed, preset):
    G = nx.gnm_random_graph(60, 150, seed=seed)
    result = sl.consensus(G, runs=1, preset=preset, seed=seed)
    assert max(best_move_and_merge(gains(to_matrix(G)), result.membership)) < 1e-9

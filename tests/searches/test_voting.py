"""A consensus of the user's own partitions."""

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import agreement, as_set, assert_connected, to_matrix

KARATE = nx.karate_club_graph()


@pytest.mark.parametrize("resolution", [0.3, 1, 4])
def test_a_partition_that_most_share_is_returned_at_any_scale(resolution):
    most = sl.sync_louvain(KARATE, resolution=resolution, seed=0)
    forms = [most, most.communities, most.to_dict(), most.membership, "club", [0] * 34]
    found = sl.consensus(KARATE, partitions=iter(forms), seed=0)
    assert as_set(found) == as_set(most)
    assert found.quality == pytest.approx(nx.community.modularity(KARATE, found))


@pytest.mark.parametrize("noise", ["wrong", "none"])
def test_the_votes_mend_each_others_mistakes(noise):
    rng = np.random.default_rng(0)
    W = to_matrix(nx.planted_partition_graph(12, 50, 0.3, 0.01, seed=0))
    truth = np.arange(600) // 50
    errors = rng.integers(12, size=(7, 600)) if noise == "wrong" else -1
    voters = np.where(rng.random((7, 600)) < 0.3, errors, truth)
    found = sl.consensus(W, partitions=voters, seed=0)
    assert agreement(found.membership, truth) > 0.95
    assert_connected(W, found.membership)


def test_the_votes_decide_where_the_graph_cannot():
    ring = nx.cycle_graph(24)
    for shift in range(3):
        arcs = (np.arange(24) + shift) % 24 // 6
        voters = [np.where(np.arange(24) == node, -1, arcs) for node in (0, 8, 16)]
        assert agreement(sl.consensus(ring, partitions=voters, seed=0).membership, arcs) == 1


def test_communities_are_connected_and_meet_the_constraints():
    scattered = np.arange(34) % 2
    assert_connected(to_matrix(KARATE), sl.consensus(KARATE, partitions=[scattered]).membership)
    assert sl.consensus(KARATE, partitions=["club"], max_size=6).sizes.max() <= 6
    assert len(sl.consensus(KARATE, partitions=["club"], n_communities=3)) == 3


def test_the_columns_of_a_table_vote():
    pytest.importorskip("pandas")
    result = sl.sync_louvain(nx.les_miserables_graph(), resolution=3, seed=0)
    table = result.to_series().to_frame("a").assign(b=lambda t: t.a).iloc[::-1]
    assert as_set(sl.consensus(nx.les_miserables_graph(), partitions=table)) == as_set(result)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"partitions": []}, "empty"),
        ({"partitions": ["club"], "runs": 5}, "in place of runs"),
        ({"partitions": ["club"], "initial": "club"}, "initial"),
        ({"partitions": sl.sync_louvain(KARATE)}, "list of partitions"),
        ({"partitions": sl.sync_louvain(KARATE).communities}, "whole partition"),
        ({"partitions": [0] * 34}, "whole partition"),
        ({"partitions": ["club", [0, 1]]}, r"partitions\[1\] must have one entry"),
        ({"partitions": [[{0, 1}, {1, 2}]]}, "has 1 twice"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        sl.consensus(KARATE, **options)


def test_results_bring_the_resolution_that_they_share():
    G = nx.gnm_random_graph(300, 1500, seed=0)
    voters = [sl.sync_louvain(G, resolution=4, seed=seed) for seed in range(5)]
    found = sl.consensus(G, partitions=voters, seed=0)
    assert found.resolution == 4
    assert len(found) == pytest.approx(len(voters[0]), rel=0.25)

"""Communities over a range of resolutions."""

import networkx as nx
import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import agreement, equation_1, nested
from nx_synclouvain.core.partition import Partition
from nx_synclouvain.plots.curves import plateaus
from nx_synclouvain.problem.search import Search
from nx_synclouvain.result import solution_of

pytestmark = pytest.mark.filterwarnings("ignore:no edge gains")


@pytest.mark.parametrize("objective", ["modularity", "cpm"])
def test_a_profile_shows_both_scales_of_a_nested_graph(objective):
    W = nested(3000, 25, 250, degree=30)
    profile = sl.resolution_profile(W, objective=objective, seed=0)
    assert np.diff(np.log(profile.resolutions)).std() < 1e-9
    partitions = [solution_of(result).partition for result in profile.results]
    stretches = [partitions[(a + b) // 2].label for a, b in plateaus(partitions, profile.stability)]
    for size in (25, 250):
        assert max(agreement(label, np.arange(3000) // size) for label in stretches) > 0.98
    for resolution, result in zip(profile.resolutions, profile.results, strict=True):
        scores = [
            equation_1(W, other.membership, objective, resolution) for other in profile.results
        ]
        assert (result.resolution, result.quality) == (resolution, pytest.approx(max(scores)))


def test_a_profile_is_its_runs_overlap_and_one_seed_gives_one(monkeypatch, capsys):
    G, found = nx.gnm_random_graph(80, 240, seed=0), []
    search = Search.communities
    monkeypatch.setattr(Search, "communities", lambda *a: found.append(search(*a)) or found[-1])
    profile = sl.resolution_profile(G, [2, 1], runs=2, seed=0, progress=True)
    assert "2/2" in capsys.readouterr().err
    for a, b, stability in zip(found[0:4:2], found[1:4:2], profile.stability, strict=True):
        same_a, same_b = (p.label[:, None] == p.label for p in (a, b))
        assert stability == pytest.approx(
            ((same_a & same_b).sum(1) / (same_a | same_b).sum(1)).mean()
        )
    again = sl.resolution_profile(G, [2, 1], runs=2, seed=0, n_jobs=1)
    assert [r.communities for r in again.results] == [r.communities for r in profile.results]
    for name, options in (
        ("resolution", {"resolution": 2}),
        ("runs", {"runs": 0}),
        ("resolution", {"resolutions": [-1]}),
    ):
        with pytest.raises(ValueError, match=f"^{name} "):
            sl.resolution_profile(G, **options)


def test_the_default_range_of_a_profile_is_alike_under_the_papers_preset():
    G = nx.ring_of_cliques(12, 6)
    paper, fast = (sl.resolution_profile(G, runs=1, preset=p, seed=0) for p in ("paper", "fast"))
    assert 0.3 < paper.resolutions[-1] / fast.resolutions[-1] < 3
    assert 12 in map(len, paper.results)


def test_a_plateau_has_one_number_of_communities():
    label = np.arange(600, dtype=np.uint32) // 120
    six = np.where(np.arange(600) < 3, np.uint32(5), label)
    partitions = [Partition(label, 5)] * 2 + [Partition(six, 6)] * 2
    assert list(plateaus(partitions, np.ones(4))) == [(0, 1), (2, 3)]


@pytest.mark.parametrize("objective", ["modularity", "cpm"])
@pytest.mark.parametrize(
    "G", [nx.karate_club_graph(), nx.les_miserables_graph(), nested(2000, 25, 250)]
)
def test_a_profile_spends_its_points_where_communities_are_of_use(G, objective):
    results = sl.resolution_profile(G, objective=objective, runs=1, seed=0).results
    assert np.mean([1 < len(result) < len(result.nodes) / 2 for result in results]) > 0.75

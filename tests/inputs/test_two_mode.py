"""Two-mode data beside the dense formulas."""

import io

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import nx_synclouvain as sl

pd = pytest.importorskip("pandas")
pl = pytest.importorskip("polars")

pytestmark = pytest.mark.filterwarnings("error")

WOMEN = nx.davis_southern_women_graph()
SIDES = WOMEN.graph["top"], WOMEN.graph["bottom"]
B = nx.bipartite.biadjacency_matrix(WOMEN, *SIDES).toarray()
TABLE = pd.DataFrame(B, *SIDES)


@pytest.mark.parametrize("objective", ["modularity", "cpm"])
@pytest.mark.parametrize("seed", range(10))
def test_only_pairs_across_the_sides_count(seed, objective, preset):
    rng = np.random.default_rng(seed)
    W = rng.poisson(0.5, rng.integers(5, 20, 2))
    graph = sl.from_biadjacency(W)
    result = sl.sync_louvain(graph, objective=objective, resolution=0.7, preset=preset, seed=0)
    series = result.to_series().astype(int)
    same = series.loc[0].to_numpy()[:, None] == series.loc[1].to_numpy()
    barber = (W - 0.7 * np.outer(W.sum(axis=1), W.sum(axis=0)) / W.sum()) / W.sum()
    expected = (W - 0.7 if objective == "cpm" else barber)[same].sum()
    assert result.quality == pytest.approx(expected)
    assert sl.summary(graph, result).quality.sum() == pytest.approx(expected)


def test_the_southern_women_reach_the_best_known_modularity():
    graph = sl.from_biadjacency(TABLE)
    qualities = np.array([sl.sync_louvain(graph, seed=seed).quality for seed in range(100)])
    assert (qualities > 0.3455).mean() > 0.75
    assert qualities.mean() > 0.3453


@pytest.mark.parametrize(
    "table",
    [TABLE, pd.read_csv(io.StringIO(TABLE.to_csv())), pl.read_csv(io.StringIO(TABLE.to_csv()))],
)
def test_labels_become_the_ids(table):
    nodes = [(side, label) for side in (0, 1) for label in SIDES[side]]
    assert sl.from_biadjacency(table).nodes == nodes


def test_every_form_gives_one_result_and_user_3_is_not_item_3():
    graphs = [*map(sl.from_biadjacency, (B, B.tolist(), sp.csc_array(B), pd.DataFrame(B)))]
    graphs.append(sl.from_edges(*B.nonzero(), bipartite=True))
    first, *others = (sl.sync_louvain(graph, seed=0).to_dict() for graph in graphs)
    assert len(first) == sum(B.shape)
    assert all(other == first for other in others)


def test_bad_tables_are_named():
    with pytest.raises(ValueError, match="rows and columns"):
        sl.from_biadjacency(np.ones(3))
    with pytest.raises(ValueError, match=r"\(0, 1\).*nan"):
        sl.from_biadjacency([[1, np.nan, 0]])
    with pytest.raises(ValueError, match="labels names the column 'who'"):
        sl.from_biadjacency(TABLE, labels="who")


def test_totals_are_dropped_if_they_are_named_so_and_else_refused():
    expected = sl.sync_louvain(sl.from_biadjacency(TABLE), seed=0).to_dict()
    graph = sl.from_biadjacency(TABLE.assign(Total=B.sum(axis=1)))
    assert sl.sync_louvain(graph, seed=0).to_dict() == expected
    with pytest.raises(ValueError, match="column 'Gesamt' looks like totals"):
        sl.from_biadjacency(TABLE.assign(Gesamt=B.sum(axis=1)))

"""`tl.sync_louvain` beside `scanpy.tl.leiden`, and before scanpy's next steps."""

import doctest
import inspect

import numpy as np
import pytest

import nx_synclouvain as sl
from helpers import equation_1
from nx_synclouvain.plugins import scanpy as plugin

sc = pytest.importorskip("scanpy")
pytestmark = pytest.mark.filterwarnings("ignore")

LEIDEN = {"flavor": "igraph", "n_iterations": 2}


@pytest.fixture
def adata():
    return sc.datasets.pbmc68k_reduced()


def test_the_docstrings_example():
    failed, tried = doctest.testmod(plugin)
    assert failed == 0 < tried


def test_scanpy_goes_on_from_the_clusters(adata, tmp_path):
    assert sl.tl.sync_louvain(adata, 1.5) is None
    sc.tl.leiden(adata, 1.5, **LEIDEN)
    ours, theirs = adata.obs["synclouvain"].cat, adata.obs["leiden"].cat
    assert len(ours.categories) > 10
    assert list(ours.categories) == [str(c) for c in range(len(ours.categories))]
    assert adata.uns["synclouvain"]["params"] == {"resolution": 1.5, "random_state": 0}
    W = adata.obsp["connectivities"]
    assert equation_1(W, ours.codes, resolution=1.5) >= equation_1(W, theirs.codes, resolution=1.5)

    sc.tl.rank_genes_groups(adata, "synclouvain", method="t-test")
    assert adata.uns["rank_genes_groups"]["names"].dtype.names == tuple(ours.categories)
    ax = sc.pl.umap(adata, color="synclouvain", show=False)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == list(ours.categories)
    adata.write_h5ad(tmp_path / "cells.h5ad")
    assert sc.read_h5ad(tmp_path / "cells.h5ad").obs["synclouvain"].equals(adata.obs["synclouvain"])


def test_restrict_to_names_its_clusters_as_scanpy_does(adata):
    restrict_to = ("louvain", ["0", "2"])
    sl.tl.sync_louvain(adata, restrict_to=restrict_to)
    sc.tl.leiden(adata, restrict_to=restrict_to, **LEIDEN)
    ours, theirs = adata.obs["synclouvain_R"], adata.obs["leiden_R"]
    chosen = adata.obs["louvain"].isin(restrict_to[1]).to_numpy()
    assert ours[~chosen].tolist() == theirs[~chosen].tolist()
    assert list(ours.cat.categories[:2]) == list(theirs.cat.categories[:2]) == ["0-2,0", "0-2,1"]
    alone = sl.sync_louvain(adata.obsp["connectivities"][chosen][:, chosen], seed=0)
    assert ours[chosen].tolist() == [f"0-2,{c}" for c in alone.membership]


def test_the_graph_is_found_by_either_key_and_a_copy_leaves_the_original(adata):
    expected = sl.tl.sync_louvain(adata, copy=True).obs["synclouvain"]
    assert "synclouvain" not in adata.obs
    adata.obsp["mine"] = adata.obsp.pop("connectivities")
    adata.uns["near"] = {"connectivities_key": "mine"}
    for where in ({"obsp": "mine"}, {"neighbors_key": "near"}):
        sl.tl.sync_louvain(adata, key_added="found", **where)
        assert adata.obs.pop("found").tolist() == expected.tolist()
    with pytest.raises(ValueError, match=r"scanpy\.pp\.neighbors"):
        sl.tl.sync_louvain(adata)


def test_a_labelled_table_and_keyed_values_go_by_the_names_of_the_cells(adata):
    import pandas as pd

    cells = adata.obs_names
    expected = sl.tl.sync_louvain(adata, copy=True).obs["synclouvain"]
    table = pd.DataFrame(adata.obsp["connectivities"].toarray(), cells, cells).sort_index()
    sl.tl.sync_louvain(adata, adjacency=table)
    assert adata.obs["synclouvain"].equals(expected)
    with pytest.raises(ValueError, match="obs_names"):
        sl.tl.sync_louvain(adata, adjacency=table.drop(index=cells[0], columns=cells[0]))
    a, b = np.flatnonzero(expected == "0")[-2:]
    by_position = [{a: 0, b: 1}.get(cell, -1) for cell in range(adata.n_obs)]
    for fixed in ({cells[a]: 0, cells[b]: 1}, {a: 0, b: 1}, by_position):
        sl.tl.sync_louvain(adata, 0.01, restrict_to=("synclouvain", ["0"]), fixed=fixed)
        assert adata.obs["synclouvain_R"].iloc[[a, b]].nunique() == 2


@pytest.mark.parametrize("key", ["leiden", "mine"])
def test_restrict_to_writes_where_scanpy_does(adata, key):
    adata.obs[key] = before = adata.obs["louvain"]
    theirs = adata.copy()
    sl.tl.sync_louvain(adata, key_added=key, restrict_to=(key, ["0"]))
    sc.tl.leiden(theirs, key_added=key, restrict_to=(key, ["0"]), **LEIDEN)
    assert list(adata.obs) == list(theirs.obs)
    assert adata.obs[key].equals(before) == theirs.obs[key].equals(before) == (key == "leiden")


@pytest.mark.parametrize("form", ["coo", "csc", "lil", "dok", "bsr", "array"])
def test_adjacency_may_have_any_format(adata, form):
    def clusters(**given):
        return sl.tl.sync_louvain(adata, restrict_to=("louvain", ["0", "1"]), out=True, **given)

    assert clusters(adjacency=adata.obsp["connectivities"].asformat(form)).equals(clusters())


def test_the_seed_has_both_of_scanpys_names(adata):
    def clusters(**seed):
        return tuple(sl.tl.sync_louvain(adata, 3, out=True, **seed))

    assert clusters(rng=5) == clusters(random_state=5) != clusters()
    assert clusters(rng=np.random.SeedSequence(1)) == clusters(rng=np.random.default_rng(1))
    assert "synclouvain" not in adata.obs


def test_the_modularity_and_the_resolution_that_was_used_are_stored(adata):
    for options in ({}, {"resolution": 2}, {"n_communities": 30}):
        sl.tl.sync_louvain(adata, **options)
        stored, codes = adata.uns["synclouvain"], adata.obs["synclouvain"].cat.codes
        used = stored["params"]["resolution"]
        expected = equation_1(adata.obsp["connectivities"].astype(float), codes, resolution=used)
        assert stored["modularity"] == pytest.approx(expected)
    assert used > 2


def test_each_parameter_of_leiden_works_or_is_told_its_replacement(adata):
    ours = {*inspect.signature(sl.tl.sync_louvain).parameters, "clustering_args"}
    working = {"directed": False, "use_weights": False, "n_jobs": 1, "adjacency": None}
    for name in inspect.signature(sc.tl.leiden).parameters.keys() - ours - working.keys():
        with pytest.raises(TypeError, match=f"{name}'; .*(pass|choose)"):
            sl.tl.sync_louvain(adata, **{name: None})
    unweighted = (adata.obsp["connectivities"] != 0).astype(float)
    found = sl.tl.sync_louvain(adata, None, out=True, use="obsp.connectivities", **working)
    assert found.codes.tolist() == sl.sync_louvain(unweighted, seed=0).membership.tolist()


def test_accessors_name_the_graph_and_the_column(adata):
    A = pytest.importorskip("anndata.acc").A
    expected = sl.tl.sync_louvain(adata, out=True)
    adata.obsp["mine"] = adata.obsp.pop("connectivities")
    sl.tl.sync_louvain(adata, use=A.obsp["mine"], out=A.obs["found"])
    assert adata.obs["found"].array.equals(expected)


def test_our_own_options_apply(adata):
    sl.tl.sync_louvain(adata, min_size=60)
    assert np.bincount(adata.obs["synclouvain"].cat.codes).min() >= 60


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"obsp": "x"}, "obsp names 'x'"),
        ({"obsp": "distances", "neighbors_key": "neighbors"}, "omit one"),
        ({"restrict_to": ("louvain", ["99"])}, "'99'"),
        ({"restrict_to": ("louvain", "0")}, r"must be \(column"),
        ({"rng": 1, "random_state": 2}, "omit one"),
        ({"use": "X"}, "^use must"),
        ({"out": "name"}, "^out must"),
        ({"n_iterations": 2}, "preset"),
        ({"resolution": -1}, "^resolution must"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(adata, arguments, message):
    columns = list(adata.obs)
    with pytest.raises((TypeError, ValueError), match=message):
        sl.tl.sync_louvain(adata, **arguments)
    assert list(adata.obs) == columns


def test_auto_and_a_consensus(adata):
    sl.tl.sync_louvain(adata, "auto", runs=5, rng=0)
    expected = sl.consensus(adata, resolution="auto", runs=5, seed=0)
    assert adata.obs["synclouvain"].cat.codes.tolist() == expected.membership.tolist()
    params = {"resolution": expected.resolution, "runs": 5, "random_state": 0}
    assert adata.uns["synclouvain"]["params"] == params


def test_an_anndata_object_is_its_neighbour_graph_and_a_column_is_a_partition(adata):
    W = adata.obsp["connectivities"]
    found = sl.sync_louvain(adata, seed=0)
    assert found.nodes == adata.obs_names.tolist()
    assert found.membership.tolist() == sl.sync_louvain(W, seed=0).membership.tolist()
    table = sl.summary(adata, "louvain")
    assert table["size"].to_dict() == adata.obs["louvain"].value_counts().to_dict()
    assert table.index.tolist() == adata.obs["louvain"].cat.categories.tolist()
    assert table["quality"].sum() == pytest.approx(equation_1(W, adata.obs["louvain"].cat.codes))
    assert sl.sync_louvain(adata, initial="louvain").quality >= table["quality"].sum()
    assert len(sl.confidence(adata, "bulk_labels", runs=1, seed=0)) == adata.n_obs
    assert adata.obs_names[0] in sl.Tracker(adata).labels
    with pytest.raises(KeyError, match="'leiden'"):
        sl.summary(adata, "leiden")
    adata.obs_names = ["twin"] * 2 + adata.obs_names[2:].tolist()
    with pytest.raises(ValueError, match="obs_names_make_unique"):
        sl.sync_louvain(adata)
    del adata.obsp["connectivities"]
    with pytest.raises(ValueError, match=r"scanpy\.pp\.neighbors"):
        sl.sync_louvain(adata[2:])


def test_no_key_is_the_default_and_out_may_be_text(adata):
    sl.tl.sync_louvain(adata, key_added=None)
    sl.tl.sync_louvain(adata, key_added=None, out="obs.my.clusters")
    assert adata.obs["my.clusters"].tolist() == adata.obs["synclouvain"].tolist()
    with pytest.raises(TypeError, match="out must be"):
        sl.tl.sync_louvain(adata, out="var.clusters")


def test_significance_asks_for_a_null_of_cells(adata):
    sl.tl.sync_louvain(adata)
    with pytest.raises(ValueError, match=r"nearest neighbours.*null="):
        sl.significance(adata, "synclouvain")

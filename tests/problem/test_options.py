"""Every entry point offers the options as `options.py` declares them."""

import inspect
import random

import pytest

import nx_synclouvain as sl
from _nx_synclouvain import EXTRA_PARAMETERS, get_info
from helpers import triangles
from nx_synclouvain.plugins import networkx as backend
from nx_synclouvain.plugins.igraph import SPELLING, community_sync_louvain
from nx_synclouvain.problem.options import DECLARED

DEFAULTS = {name: declared["default"] for name, declared in DECLARED.items()}


def defaults_of(function, *others):
    parameters = inspect.signature(function).parameters
    return {name: p.default for name, p in parameters.items() if name not in others}


def test_sync_louvain_has_and_describes_every_option():
    assert defaults_of(sl.sync_louvain, "graph", "weight") == DEFAULTS
    for name in DEFAULTS:
        assert f"\n{name} : " in inspect.getdoc(sl.sync_louvain)


def test_the_backend_adds_what_networkx_lacks():
    own = defaults_of(backend.louvain_communities, "G", "weight", "extras")
    assert own.items() <= DEFAULTS.items()
    assert EXTRA_PARAMETERS.keys() == DEFAULTS.keys() - own.keys()
    assert get_info()["default_config"].items() <= DEFAULTS.items()


def test_the_igraph_method_has_all_that_return_levels_does_not_replace():
    spelt = {SPELLING.get(name, name): default for name, default in DEFAULTS.items()}
    del spelt["threshold"], spelt["max_level"]
    assert defaults_of(community_sync_louvain, "self", "weights", "return_levels") == spelt


def test_dask_differs_only_in_its_preset():
    pytest.importorskip("dask.distributed")
    from nx_synclouvain.distributed import sync_louvain

    shared = {name: value for name, value in defaults_of(sync_louvain).items() if name in DEFAULTS}
    assert shared.items() - DEFAULTS.items() == {("preset", "fast")}


def test_a_refused_call_draws_no_seed():
    generator = random.Random(0)
    with pytest.raises(ValueError, match=r"^n_jobs must"):
        sl.sync_louvain(triangles(), seed=generator, n_jobs=0)
    assert generator.getstate() == random.Random(0).getstate()

"""Fail unless the installed package runs every kind of call on the kernels that it came with."""

import sys
from importlib.util import find_spec

import networkx as nx

import nx_synclouvain as sl


def compiling_modules() -> set[str]:
    """The second is imported whenever the shipped kernels are not simply taken."""
    return {"numba", "nx_synclouvain.runtime.native.cache"} & set(sys.modules)


def main() -> None:
    G = nx.les_miserables_graph()
    for preset in ("paper", "fast", "balanced", "strong"):
        for objective in ("modularity", "cpm", "signed"):
            assert sl.sync_louvain(G, preset=preset, objective=objective).levels
    for option in (
        {"max_size": 9},
        {"min_size": 9},
        {"n_communities": 3},
        {"fixed": {"Javert": 0}},
    ):
        assert nx.community.leiden_communities(G, backend="synclouvain", **option)
    tracker = sl.Tracker(G)
    tracker.update([("Javert", "Marius")])
    assert tracker.quality > 0
    assert sl.multilayer([G, G]).quality > 0
    found = compiling_modules()
    if find_spec("distributed"):
        import dask.dataframe as dd
        from distributed import Client

        from nx_synclouvain.distributed import sync_louvain

        edges = dd.from_pandas(nx.to_pandas_edgelist(G), 2)
        with Client(n_workers=1, dashboard_address=None) as client:
            assert sync_louvain(edges, local_edges=0, levels=False).communities
            found = found.union(*client.run(compiling_modules).values())
    if found:
        sys.exit(f"{sl.__file__} did not run on its shipped kernels: it imported {found}")


if __name__ == "__main__":
    main()

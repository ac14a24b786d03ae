"""Write pickles for tests/storage/test_released.py, with the release to be kept installed.

python tests/data/make_pickles.py tests/data/format-N.pickle [tests/data/others-N.pickle]

The first file has `Result` and `CSRGraph`, and the second the other classes that users pickle.
"""

import pickle
import sys
from pathlib import Path

import networkx as nx
import numpy as np

import nx_synclouvain as sl


def others() -> dict:
    """Each pickle, with the attributes that it must show."""
    G = nx.les_miserables_graph()
    tracker = sl.Tracker(G, above=10, strict=True, seed=0)
    changes = tracker.update([("Victor", "Myriel", 2)], remove_nodes=["Javert"])
    objects = [
        (tracker, ["quality"]),
        (changes, ["moved", "created", "dissolved", "changed", "touched"]),
        (sl.resolution_profile(G, [0.5, 1, 2], runs=2, seed=0), ["resolutions", "stability"]),
        (sl.significance(G, sl.sync_louvain(G, seed=0), runs=3), ["quality", "null", "z", "p"]),
        (
            sl.multilayer({"all": G, "some": G.subgraph(list(G)[:40])}, coupling=0.1, seed=0),
            ["memberships", "quality", "flexibility"],
        ),
    ]
    stored = {
        type(kept).__name__: (pickle.dumps(kept), {name: getattr(kept, name) for name in names})
        for kept, names in objects
    }
    stored["Tracker"][1]["labels"] = dict(tracker.labels)
    profile = pickle.loads(stored["ResolutionProfile"][0])
    stored["ResolutionProfile"][1]["best.communities"] = profile.best.communities
    return stored


def main() -> None:
    signed = nx.to_numpy_array(nx.gn_graph(20, seed=0)) + np.diag(np.arange(20) % 3)
    signed[3, 7] = -2
    ends = np.array(nx.karate_club_graph().edges).T * 10
    problems = {
        "named nodes": (sl.from_networkx(nx.les_miserables_graph()), {}),
        "unweighted, with an array of ids": (sl.from_edges(*ends), {"preset": "paper"}),
        "directed, signed": (sl.from_scipy(signed), {"objective": "cpm", "resolution": 0.1}),
        "empty": (sl.from_edges([], []), {}),
    }
    stored = {}
    for name, (graph, options) in problems.items():
        result = sl.sync_louvain(graph, seed=0, **options)
        unread = pickle.dumps(result)
        shown = {
            "nodes": result.nodes,
            "membership": result.membership.tolist(),
            "communities": result.communities,
            "quality": result.quality,
            "levels": [level.tolist() for level in result.levels],
        }
        stored[name] = {
            "graph": pickle.dumps(graph),
            "directed": graph.is_directed(),
            "options": options,
            "results": [unread, pickle.dumps(result)],
            "shown": shown,
        }
    Path(sys.argv[1]).write_bytes(pickle.dumps(stored))
    if len(sys.argv) > 2:
        Path(sys.argv[2]).write_bytes(pickle.dumps(others()))


if __name__ == "__main__":
    main()

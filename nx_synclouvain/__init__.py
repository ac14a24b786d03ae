"""Community detection by the synchronized Louvain method, for NetworkX, igraph and arrays.

Only the names in `__all__` and `distributed.sync_louvain` are public. All submodules are private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from .plugins.igraph_hook import install as _install_igraph_method

if _TYPE_CHECKING:
    from . import tl
    from .analysis.community_graph import community_graph
    from .analysis.confidence import confidence
    from .analysis.plot import plot
    from .analysis.profile import resolution_profile
    from .analysis.significance import significance
    from .analysis.subdivision import subdivide
    from .analysis.summary import summary
    from .api import sync_louvain
    from .dynamic.tracker import Tracker
    from .graph import CSRGraph
    from .inputs.edges import from_edges
    from .inputs.igraph import from_igraph
    from .inputs.matrices import from_adjacency, from_biadjacency, from_scipy
    from .inputs.networkx import from_networkx
    from .layers.search import multilayer
    from .result import Result

__version__ = "0.1.0"
__all__ = [
    "CSRGraph",
    "Result",
    "Tracker",
    "community_graph",
    "confidence",
    "from_adjacency",
    "from_biadjacency",
    "from_edges",
    "from_igraph",
    "from_networkx",
    "from_scipy",
    "multilayer",
    "plot",
    "resolution_profile",
    "significance",
    "subdivide",
    "summary",
    "sync_louvain",
    "tl",
]

# Imported on first use: NetworkX loads this package even for calls that the backend declines.
_HOMES = {
    "CSRGraph": "graph",
    "Result": "result",
    "Tracker": "dynamic.tracker",
    "community_graph": "analysis.community_graph",
    "confidence": "analysis.confidence",
    "from_adjacency": "inputs.matrices",
    "from_biadjacency": "inputs.matrices",
    "from_edges": "inputs.edges",
    "from_igraph": "inputs.igraph",
    "from_networkx": "inputs.networkx",
    "from_scipy": "inputs.matrices",
    "multilayer": "layers.search",
    "plot": "analysis.plot",
    "resolution_profile": "analysis.profile",
    "subdivide": "analysis.subdivision",
    "significance": "analysis.significance",
    "summary": "analysis.summary",
    "sync_louvain": "api",
}


def __getattr__(name: str) -> object:
    if name == "tl":
        return _import_module(f"{__name__}.tl")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


_install_igraph_method()

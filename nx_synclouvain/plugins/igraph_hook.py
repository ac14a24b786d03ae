"""Add `community_sync_louvain` to igraph's Graph, without ever being the one to import igraph."""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from .igraph import community_sync_louvain


def install() -> None:
    """Add the method now if igraph is loaded, and otherwise when it is."""
    igraph = sys.modules.get("igraph")
    if igraph is not None:
        _add_method(igraph)
    else:
        sys.meta_path.insert(0, _IgraphWatcher())


def _add_method(igraph: ModuleType) -> None:
    if hasattr(igraph, "Graph"):
        igraph.Graph.community_sync_louvain = community_sync_louvain


class _IgraphWatcher:
    """This import hook leaves finding igraph to the other hooks, and wraps their loader."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name != "igraph":
            return None
        for finder in sys.meta_path:
            if type(finder).__module__ == __name__ or not hasattr(finder, "find_spec"):
                continue
            spec = finder.find_spec(name, path, target)
            if spec is not None:
                if spec.loader is not None:
                    spec.loader = _PatchingLoader(spec.loader)  # type: ignore[assignment]
                return spec
        return None


class _PatchingLoader:
    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = self._loader
        module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        _add_method(module)

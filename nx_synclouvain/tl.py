"""Tools for AnnData objects, named as in `scanpy.tl`."""

from .plugins.scanpy import sync_louvain

__all__ = ["sync_louvain"]

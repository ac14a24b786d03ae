"""Community detection on a Dask DataFrame of edges. Needs the extra `[dask]`."""

try:
    from .api import sync_louvain
except ImportError as error:
    raise ImportError("nx_synclouvain.distributed needs Dask: install the extra [dask]") from error

__all__ = ["sync_louvain"]

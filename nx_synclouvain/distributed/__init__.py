"""Community detection on a Dask DataFrame of edges. Needs the extra `[dask]`."""

try:
    import dask.dataframe as _  # noqa: F401
    import distributed as _  # noqa: F401, F811
except ImportError as error:
    raise ImportError("nx_synclouvain.distributed needs Dask: install the extra [dask]") from error

from .api import sync_louvain

__all__ = ["sync_louvain"]

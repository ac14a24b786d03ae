"""Community detection by the synchronized Louvain method, for NetworkX, igraph and arrays.

Only the names in `__all__` and `distributed.sync_louvain` are public. All else is private.
"""

import lazy_loader as _lazy_loader

from .plugins.igraph_hook import install as _install_igraph_method

__version__ = "0.3.0"

# NetworkX loads this package even for calls that the backend declines. So the names that
# __init__.pyi lists are imported on first use.
__getattr__, _, __all__ = _lazy_loader.attach_stub(__name__, __file__)
__all__.remove("distributed")  # Or `import *` and `help` would need Dask.


def __dir__() -> list[str]:
    return __all__


_install_igraph_method()

"""Community detection by the synchronized Louvain method, for NetworkX, igraph and arrays.

Only the names in `__all__` and `distributed.sync_louvain` are public. All submodules are private.
"""

import lazy_loader as _lazy_loader

from .plugins.igraph_hook import install as _install_igraph_method

__version__ = "0.2.0"

# NetworkX loads this package even for calls that the backend declines. So the names that
# __init__.pyi lists are imported on first use.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)

_install_igraph_method()

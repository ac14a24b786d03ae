"""What every stored format shares: a version, and checks of what a file says.

A stored state holds only nodes, arrays and built-in values, so that classes can change.
"""

import pickle
from typing import Any, ClassVar

import numpy as np

State = dict[str, Any]


def version_of(state: State, newest: int) -> int:
    """Return the state's version, and refuse one that this release does not know."""
    version: int = state.get("version", 1)
    if version > newest:
        raise pickle.UnpicklingError(
            f"this pickle has format {version}, but nx-synclouvain reads only up to {newest} "
            "here; upgrade the package"
        )
    return version


class StoredAsAttributes:
    """A subclass is pickled as its attributes and a version."""

    _VERSION: ClassVar[int] = 1

    def __getstate__(self) -> State:
        return {"version": self._VERSION, **vars(self)}

    def __setstate__(self, state: State) -> None:
        version_of(state, newest=self._VERSION)
        vars(self).update({name: value for name, value in state.items() if name != "version"})


def stored_array(array: Any, dtype: type, name: str, *shapes: tuple[int, ...]) -> np.ndarray:
    """Check an array, and return it in this machine's byte order.

    It must have one of the shapes or, if none is given, one axis.
    """
    fault = f"its {name} has the wrong shape or type"
    require(isinstance(array, np.ndarray), fault)
    require(array.shape in shapes if shapes else array.ndim == 1, fault)
    require(array.dtype.newbyteorder("=") == dtype, fault)
    require(dtype is not np.float64 or np.isfinite(array).all(), f"its {name} is not finite")
    return array.astype(dtype, copy=False)


def require(holds: Any, fault: str) -> None:
    if not holds:
        raise ValueError(f"this pickle is damaged: {fault}")

"""The versions of the pickles of `Result` and `CSRGraph`. Private.

Version 1 has no number, and is the object's attributes. From 2 on a state holds only the nodes,
arrays and built-in values, so that classes can change.
"""

import pickle
from collections.abc import Callable
from typing import Any

VERSION = 2

State = dict[str, Any]


def upgraded(state: State, from_first: Callable[[State], State]) -> State:
    """`state` in the form of the current version."""
    version = state.get("version", 1)
    if version > VERSION:
        raise pickle.UnpicklingError(
            f"this pickle has format {version}, but nx-synclouvain reads only up to {VERSION} "
            "here; upgrade the package"
        )
    return from_first(state) if version == 1 else state

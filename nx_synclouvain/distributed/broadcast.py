"""What all tasks of one step read. Each worker receives it once, in as few bytes as will do."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..core.communities import Communities
from ..runtime.dtypes import Volumes, for_kernels
from ..runtime.native.registry import Shared
from .cluster import bytes_in

NO_JOB = Shared(name="")


class Broadcast:
    """In `reads`, None stands for the graph's volumes, which the workers have already."""

    def __init__(self, reads: tuple[Any, ...], job: Shared = NO_JOB) -> None:
        self.reads = _map_arrays(lambda array: None if array is None else for_kernels(array), reads)
        self.job = job

    @classmethod
    def of(cls, reads: tuple[Any, ...], volume: Volumes, job: Shared = NO_JOB) -> "Broadcast":
        """Leave out the volumes, and the totals of labels that were never given."""
        used = _with_totals(reads, lambda state: state.totals[: state.k[0]])
        return cls(_map_arrays(lambda array: None if array is volume else array, used), job)

    def __reduce__(self) -> tuple[Any, ...]:
        return Broadcast, (_with_totals(self.reads, _PackedTotals), self.job)

    def __sizeof__(self) -> int:
        return bytes_in(self.reads)

    def with_volumes(self, volume: Volumes) -> Any:
        """Return what the tasks read, with the volumes back in their places."""
        return _map_arrays(lambda array: volume if array is None else array, self.reads)


class _PackedTotals:
    """This unpickles as the totals. Most labels soon have no nodes, and their rows stay behind."""

    def __init__(self, state: Communities) -> None:
        self.state = state

    def __reduce__(self) -> tuple[Any, ...]:
        is_used = np.zeros(len(self.state.totals), np.bool_)
        is_used[self.state.label] = True
        rows = self.state.totals.compress(is_used, axis=0)
        return _unpacked_totals, (len(is_used), np.packbits(is_used), rows)


def _unpacked_totals(k: int, used_bits: np.ndarray, rows: np.ndarray) -> Volumes:
    totals = np.zeros((k, rows.shape[1]))
    totals[np.flatnonzero(np.unpackbits(used_bits))] = rows
    return totals


def _with_totals(reads: tuple[Any, ...], new: Callable[[Communities], Any]) -> tuple[Any, ...]:
    """Replace the totals of any communities among `reads`."""
    return tuple(
        value._replace(totals=new(value)) if isinstance(value, Communities) else value
        for value in reads
    )


def _map_arrays(change: Callable[[Any], Any], value: Any) -> Any:
    """Apply `change` to each array and each None, however deep in tuples they are."""
    if value is None or isinstance(value, np.ndarray):
        return change(value)
    if not isinstance(value, tuple):
        return value
    parts = [_map_arrays(change, part) for part in value]
    return type(value)(*parts) if hasattr(value, "_fields") else tuple(parts)

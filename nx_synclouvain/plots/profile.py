"""The picture of a resolution profile."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core.overlap import jaccard
from ..core.partition import Partition
from ..core.runtime.dtypes import Floats
from .canvas import BLUE, GREEN, RED, axes

ALIKE = 0.95  # Above this mean overlap, partitions with as many communities count as one.
STABLE = 0.8
TINY = 0.01  # A tiny community has under this share of the largest one's nodes.


def draw_profile(
    resolutions: Floats, partitions: list[Partition], stability: Floats, best: float | None, ax: Any
) -> Any:
    ax = axes(ax, size=(7.5, 4.2))
    order = resolutions.argsort()
    resolutions = resolutions[order]
    stability = stability[order]
    partitions = [partitions[k] for k in order]
    ax.plot(resolutions, [partition.k for partition in partitions], "o-", color=BLUE)
    ax.set(xlabel="resolution (shaded: plateaus, with their number of communities)", yscale="log")
    if resolutions[0] > 0:
        ax.set_xscale("log")
    else:
        ax.set_xscale("symlog", linthresh=resolutions[resolutions > 0].min(initial=1))
    ax.set_ylabel("communities", color=BLUE)
    twin = ax.twinx()
    twin.plot(resolutions, stability, "s--", color=RED, markersize=4)
    twin.set_ylabel("stability", color=RED)
    twin.set_ylim(-0.03, 1.12)
    for first, last in plateaus(partitions, stability):
        ax.axvspan(resolutions[first], resolutions[last], color=GREEN, alpha=0.18, linewidth=0)
        middle = math.sqrt(resolutions[first] * resolutions[last])
        twin.text(middle, 1.05, f"{partitions[first].k:,}", ha="center", weight="bold")
    if best is not None and resolutions[0] <= best <= resolutions[-1]:
        ax.axvline(best, color="black", linestyle="dotted", linewidth=1.2)
    if best is not None:
        ax.set_title(describe_best(best), loc="right", size=10)
    return ax


def describe_best(resolution: float) -> str:
    return f"best: resolution {resolution:.3g}" if resolution else "best: no groups"


def plateaus(partitions: list[Partition], stability: Floats) -> Iterator[tuple[int, int]]:
    """Yield the ends of each stretch that keeps one stable partition, but no trivial one."""
    first = 0
    for stop in range(1, len(partitions) + 1):
        own = partitions[first]
        telling = _is_telling(own) and not stability[first] < STABLE
        if stop < len(partitions) and telling and _are_alike(own, partitions[stop]):
            continue
        if stop - first > 1:
            yield first, stop - 1
        first = stop


def _are_alike(a: Partition, b: Partition) -> bool:
    return a.k == b.k and bool(jaccard(a, b).mean() >= ALIKE)


def _is_telling(partition: Partition) -> bool:
    """Tell whether it is neither mostly lone nodes, nor one giant beside tiny communities."""
    if not 1 < partition.k < len(partition.label) / 2:
        return False
    second, largest = np.sort(np.bincount(partition.label))[-2:]
    return bool(second > max(1, TINY * largest))

"""The picture of a resolution profile."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..core.matching import jaccard
from ..core.partition import Partition
from ..runtime.dtypes import Floats
from .canvas import BLUE, GREEN, RED, axes

ALIKE = 0.95  # Above this mean overlap, partitions with as many communities count as one.
STABLE = 0.8
TINY = 0.01  # A tiny community has under this share of the largest one's nodes.


class Curves(NamedTuple):
    """Each of these has an entry for each resolution."""

    resolutions: Floats
    partitions: list[Partition]
    stability: Floats
    persistence: Floats  # the score by which the best was chosen, or NaN


def draw_profile(curves: Curves, best: float | None, left_out: int, ax: Any) -> Any:
    """`left_out` counts the nodes of the small components, which the partitions lack."""
    ax = axes(ax, size=(7.5, 4.2))
    order = curves.resolutions.argsort()
    resolutions = curves.resolutions[order]
    stability = curves.stability[order]
    partitions = [curves.partitions[k] for k in order]
    counts = [partition.k for partition in partitions]
    lines = ax.plot(resolutions, counts, "o-", color=BLUE, label="communities")
    ax.set(xlabel="resolution (shaded: plateaus, with their number of communities)", yscale="log")
    if resolutions[0] > 0:
        ax.set_xscale("log")
    else:
        ax.set_xscale("symlog", linthresh=resolutions[resolutions > 0].min(initial=1))
    ax.set_ylabel("communities", color=BLUE)
    twin = ax.twinx()
    lines += twin.plot(resolutions, stability, "s--", color=RED, markersize=4, label="stability")
    if np.isfinite(curves.persistence).any():
        scores = curves.persistence[order]
        lines += twin.plot(resolutions, scores, ".-", color="black", label="persistence")
    twin.set_ylabel(" and ".join(line.get_label() for line in lines[1:]))
    twin.set_ylim(-0.03, 1.12)
    twin.legend(handles=lines, loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=3)
    for first, last in plateaus(partitions, stability):
        ax.axvspan(resolutions[first], resolutions[last], color=GREEN, alpha=0.18, linewidth=0)
        middle = math.sqrt(resolutions[first] * resolutions[last])
        twin.text(middle, 1.05, f"{partitions[first].k:,}", ha="center", weight="bold")
    if best is not None and resolutions[0] <= best <= resolutions[-1]:
        ax.axvline(best, color="black", linestyle="dotted", linewidth=1.2)
    ax.set_title("; ".join(profile_notes(best, left_out)), loc="right", size=10)
    return ax


def profile_notes(best: float | None, left_out: int, best_name: str = "best") -> list[str]:
    notes = []
    if left_out:
        notes.append(f"without {left_out:,} of the nodes, in small components")
    if best is not None:
        notes.append(f"{best_name}: resolution {best:.3g}")
    return notes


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

"""One formula for modularity and CPM, directed or not.

Putting i and j together gains A[i, j] - (out[i]·in[j] + in[i]·out[j]). A node's `volume` is its
pair (out, in): strengths times √(γ/m) for modularity, or its size times √γ for CPM. The volume of a
set is the sum over its nodes, so a contracted graph has the same form. See also layered.py.

Where out and in are equal for all nodes, as in an undirected graph, an array holds them once.
"""

from ..runtime.dtypes import Floats, Index, Offset, Volumes
from ..runtime.native.kernels import inline, kernel
from ..runtime.sums import add_exactly

Volume = tuple[float, float]

TOLERANCE = 1e-11
TOTALS_ERROR = 1e-14
PLAIN_TERMS = 8  # So few terms are added in the plain way, which is quicker.


def out_and_in(volumes: Volumes) -> tuple[Floats, Floats]:
    return volumes[:, 0], volumes[:, -1]


@inline
def volume_of(volumes: Volumes, i: Index) -> Volume:
    return volumes[i, 0], volumes[i, volumes.shape[1] - 1]


@inline
def volume_in(volumes: Volumes, i: Index, directed: bool) -> Volume:
    """Do as `volume_of` does, in a hot loop that knows the number of columns as a constant."""
    flat = volumes.flat
    if directed:
        return flat[Offset(2) * Offset(i)], flat[Offset(2) * Offset(i) + Offset(1)]
    return flat[Offset(i)], flat[Offset(i)]


@inline
def plus(a: Volume, b: Volume) -> Volume:
    return a[0] + b[0], a[1] + b[1]


@inline
def minus(a: Volume, b: Volume) -> Volume:
    return a[0] - b[0], a[1] - b[1]


@inline
def set_volume(volumes: Volumes, i: Index, volume: Volume) -> None:
    volumes[i, 0] = volume[0]
    volumes[i, volumes.shape[1] - 1] = volume[1]


@inline
def add_volume(volumes: Volumes, i: Index, volume: Volume) -> None:
    set_volume(volumes, i, plus(volume_of(volumes, i), volume))


@inline
def expected(a: Volume, b: Volume) -> float:
    """Return the weight that the null model expects between two disjoint sets."""
    return a[0] * b[1] + a[1] * b[0]


@kernel
def expected_inside(totals: Volumes) -> float:
    """Return the weight that the null model expects inside sets of these volumes."""
    rounded = 0.0
    error = 0.0
    for first in range(0, len(totals), PLAIN_TERMS):
        part = 0.0
        for c in range(first, min(first + PLAIN_TERMS, len(totals))):
            out, into = volume_of(totals, Offset(c))
            part += out * into
        rounded, error = add_exactly(rounded, error, part)
    return rounded + error


@inline
def exceeds(a: float, b: float) -> bool:
    """Tell whether a > b by more than rounding, which would make ties look like gains."""
    return a - b > TOLERANCE * (abs(a) + abs(b))


@inline
def rounding_of_totals(volume: Volume) -> float:
    """Running totals round, so a lone node's community seems to hold a little more than it."""
    return TOTALS_ERROR * abs(expected(volume, volume))


@inline
def move_gain(
    totals: Volumes, volume: Volume, source: Index, target: Index, left: float, joined: float
) -> float:
    """Return the gain of moving `volume` between communities, or 0 if it does not gain.

    `left` and `joined` are the weights of its edges to the rest of the source and to the target.
    """
    won = joined + expected(volume, minus(volume_of(totals, source), volume))
    lost = left + expected(volume, volume_of(totals, target))
    return won - lost if exceeds(won, lost + rounding_of_totals(volume)) else 0.0


@inline
def transfer(totals: Volumes, volume: Volume, source: Index, target: Index) -> None:
    """Move a volume between two communities. Writes `totals`."""
    add_volume(totals, source, (-volume[0], -volume[1]))
    add_volume(totals, target, volume)

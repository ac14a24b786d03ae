"""One formula for modularity and CPM, directed or not.

Putting i and j together gains A[i, j] - (out[i]·in[j] + in[i]·out[j]). A node's `volume` is its
pair (out, in): strengths times √(γ/m) for modularity, or its size times √γ for CPM. The volume of a
set is the sum over its nodes, so a contracted graph has the same form. See also layered.py.
"""

from .runtime.dtypes import Index, Pairs
from .runtime.kernels import inline, kernel
from .runtime.sums import add_exactly

Volume = tuple[float, float]

TOLERANCE = 1e-11
DRIFT = 1e-14


@inline
def volume_of(volumes: Pairs, i: Index) -> Volume:
    return volumes[i, 0], volumes[i, 1]


@inline
def plus(a: Volume, b: Volume) -> Volume:
    return a[0] + b[0], a[1] + b[1]


@inline
def minus(a: Volume, b: Volume) -> Volume:
    return a[0] - b[0], a[1] - b[1]


@inline
def add_volume(volumes: Pairs, i: Index, volume: Volume) -> None:
    volumes[i, 0] += volume[0]
    volumes[i, 1] += volume[1]


@inline
def expected(a: Volume, b: Volume) -> float:
    """The weight that the null model expects between two disjoint sets."""
    return a[0] * b[1] + a[1] * b[0]


@kernel
def expected_inside(totals: Pairs) -> float:
    """The weight that it expects inside sets of these volumes."""
    rounded = error = 0.0
    for c in range(len(totals)):
        rounded, error = add_exactly(rounded, error, totals[c, 0] * totals[c, 1])
    return rounded + error


@inline
def exceeds(a: float, b: float) -> bool:
    """Whether a > b by more than rounding, which would make ties look like gains."""
    return a - b > TOLERANCE * (abs(a) + abs(b))


@inline
def drift(volume: Volume) -> float:
    """Running totals round, so a lone node's community seems to hold a little more than it."""
    return DRIFT * abs(expected(volume, volume))


@inline
def move_gain(
    totals: Pairs, volume: Volume, source: Index, target: Index, left: float, joined: float
) -> float:
    """The gain of moving `volume` between communities, or 0 if it does not gain.

    `left` and `joined` are the weights of its edges to the rest of the source and to the target.
    """
    credit = joined + expected(volume, minus(volume_of(totals, source), volume))
    debit = left + expected(volume, volume_of(totals, target))
    return net_gain(credit, debit, volume)


@inline
def net_gain(credit: float, debit: float, volume: Volume) -> float:
    return credit - debit if exceeds(credit, debit + drift(volume)) else 0.0


@inline
def transfer(totals: Pairs, volume: Volume, source: Index, target: Index) -> None:
    add_volume(totals, source, (-volume[0], -volume[1]))
    add_volume(totals, target, volume)

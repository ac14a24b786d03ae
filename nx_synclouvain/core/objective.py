"""One formula for modularity and CPM, directed or not.

Putting i and j together gains A[i, j] - (out[i]·in[j] + in[i]·out[j]). A node's `mass` is its
pair (out, in): strengths times √(γ/m) for modularity, or its size times √γ for CPM. The mass of a
set is the sum over its nodes, so a collapsed graph has the same form.
"""

from .runtime.dtypes import Index, Pairs
from .runtime.kernels import inline

Mass = tuple[float, float]

TOLERANCE = 1e-11
DRIFT = 1e-14


@inline
def mass_of(masses: Pairs, i: Index) -> Mass:
    return masses[i, 0], masses[i, 1]


@inline
def plus(a: Mass, b: Mass) -> Mass:
    return a[0] + b[0], a[1] + b[1]


@inline
def minus(a: Mass, b: Mass) -> Mass:
    return a[0] - b[0], a[1] - b[1]


@inline
def add_mass(masses: Pairs, i: Index, mass: Mass) -> None:
    masses[i, 0] += mass[0]
    masses[i, 1] += mass[1]


@inline
def expected(a: Mass, b: Mass) -> float:
    """The weight that the null model expects between two disjoint sets."""
    return a[0] * b[1] + a[1] * b[0]


@inline
def exceeds(a: float, b: float) -> bool:
    """Whether a > b by more than rounding, which would make ties look like gains."""
    return a - b > TOLERANCE * (abs(a) + abs(b))


@inline
def drift(mass: Mass) -> float:
    """Running totals round, so a lone node's community seems to hold a little more than it."""
    return DRIFT * abs(expected(mass, mass))


@inline
def move_gain(
    totals: Pairs, mass: Mass, source: Index, target: Index, left: float, joined: float
) -> float:
    """The gain of moving `mass` between communities, or 0 if it does not gain.

    `left` and `joined` are the weights of its edges to the rest of the source and to the target.
    """
    credit = joined + expected(mass, minus(mass_of(totals, source), mass))
    debit = left + expected(mass, mass_of(totals, target))
    return credit - debit if exceeds(credit, debit + drift(mass)) else 0.0


@inline
def transfer(totals: Pairs, mass: Mass, source: Index, target: Index) -> None:
    add_mass(totals, source, (-mass[0], -mass[1]))
    add_mass(totals, target, mass)

"""Join nodes into pieces on all threads at once: a union-find without locks.

A piece is named by its first node, so the outcome does not depend on who joins what when.
"""

from ...runtime.dtypes import Id, Ids, Offset
from ...runtime.native.chunks import Chunk
from ...runtime.native.kernels import inline, kernel, shared, subroutine
from ...runtime.native.machine import atomic_read, atomic_replace, atomic_write, job_of, prefetch
from ...runtime.threads.team import Team, share
from ..partition import Partition

JOIN_WORK = 3  # Joining a node takes as long as reading so many entries.


@subroutine
def join_singles(team: Team, piece: Ids, partner: Ids) -> None:
    """Write into `piece` the pieces that form when every node joins its partner.

    A node's entry is then an earlier node of its piece, but not yet the name.
    """
    n = len(piece)
    share(team, job_of(_hook_to_earlier, (piece, partner)), n, n)
    share(team, job_of(_join_later, (piece, partner)), n, JOIN_WORK * n)


@shared
def _hook_to_earlier(chunk: Chunk, piece: Ids, partner: Ids) -> None:
    """Writes `piece`. This settles most joins without an atomic step."""
    for i in range(Offset(chunk.first), Offset(chunk.stop)):
        piece[i] = min(Id(i), partner[i])


@shared
def _join_later(chunk: Chunk, piece: Ids, partner: Ids) -> None:
    """Make the joins that `_hook_to_earlier` has left. Writes `piece`."""
    for i in range(Offset(chunk.first), Offset(chunk.stop)):
        prefetch(partner, partner[min(i + Offset(16), Offset(len(partner) - 1))])
        j = partner[i]
        if (j > i) & (partner[j] != i):
            _join(piece, Id(i), j)


@shared
def join_pairs(chunk: Chunk, piece: Ids, nodes: Ids, partner: Ids) -> None:
    """Join the pieces of `nodes[k]` and `partner[k]`. Writes `piece`."""
    for k in range(Offset(chunk.first), Offset(chunk.stop)):
        prefetch(piece, partner[min(k + Offset(16), Offset(len(nodes) - 1))])
        _join(piece, nodes[k], partner[k])


@inline
def _join(piece: Ids, a: Id, b: Id) -> None:
    while a != b:
        a = _find(piece, a)
        b = _find(piece, b)
        if a != b and atomic_replace(piece, max(a, b), max(a, b), min(a, b)):
            break


@shared
def write_names(chunk: Chunk, piece: Ids, nodes: Ids) -> None:
    """Set the entry of each of `nodes` to the name of its piece."""
    for i in nodes[chunk.first : chunk.stop]:
        # Most paths are short, and two steps without a test spare a mispredicted branch.
        above = atomic_read(piece, atomic_read(piece, i))
        atomic_write(piece, i, name_of(piece, above))


@inline
def _find(piece: Ids, i: Id) -> Id:
    """Return the name of i's piece, and halve the path to it in `piece`.

    Whichever thread's shortcut stays, it leads to the same name.
    """
    while True:
        above = atomic_read(piece, i)
        further = atomic_read(piece, above)
        if further == above:
            return above
        atomic_write(piece, i, further)
        i = further


@inline
def name_of(piece: Ids, i: Id) -> Id:
    name = atomic_read(piece, i)
    while atomic_read(piece, name) != name:
        name = atomic_read(piece, name)
    return name


def numbered_pieces(piece: Ids) -> Partition:
    """Number the pieces by their first node. Uses up `piece`."""
    return Partition(piece, number_pieces(piece))


@kernel
def number_pieces(piece: Ids) -> int:
    """Write each node's number over its entry in `piece`, and count the pieces."""
    k = 0
    for i in range(len(piece)):  # A node's entry is an earlier node, which has its number by now.
        above = piece[i]
        piece[i] = k  # A first node reads this back, which spares a branch.
        piece[i] = piece[above]
        k += above == i
    return k

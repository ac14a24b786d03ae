"""Hash Python's texts to 128 bits each, so that they can be numbered as integers are.

A dict or `pandas.factorize` follows several pointers for each row, and takes two to four times as
long. Under a random seed, the chance that any two of a billion texts collide is below 10⁻²⁰.
"""

import numpy as np
from numpy.typing import NDArray

from ..runtime.chance import draw
from ..runtime.dtypes import Offset, Offsets, for_kernels
from ..runtime.native.kernels import kernel

PIECE = 1000  # So many texts are joined at once, and stay in the cache.


def hash_texts(texts: np.ndarray | list[str], seed: int) -> tuple[Offsets, Offsets] | None:
    """Return two independent hashes of each text.

    Returns None if one is no text, or has the NUL that parts them.
    """
    first = np.empty(len(texts), Offset)
    second = np.empty(len(texts), Offset)
    for start in range(0, len(texts), PIECE):
        rows = slice(start, start + PIECE)
        piece = texts[rows]
        try:
            joined = "\0".join(piece.tolist() if isinstance(piece, np.ndarray) else piece)
        except TypeError:
            return None
        encoded = np.frombuffer(f"{joined}\0".encode(errors="surrogatepass"), np.uint8)
        if _hash_each(for_kernels(encoded), seed, first[rows], second[rows]) != len(piece):
            return None
    return first, second


@kernel
def _hash_each(encoded: NDArray[np.uint8], seed: int, first: Offsets, second: Offsets) -> int:
    """Writes `first` and `second`, as far as they have room. Returns the number of texts."""
    count = 0
    word = Offset(0)
    one = Offset(seed)
    other = draw(seed, 1)
    for byte in encoded:
        word = (word << Offset(8)) | Offset(byte)
        if byte == 0 or word >> Offset(56):  # The text has ended, or the word has eight bytes.
            one = draw(one, word)
            other = draw(other, word)
            word = Offset(0)
        if byte == 0:
            if count < len(first):
                first[count] = one
                second[count] = other
            count += 1
            one = Offset(seed)
            other = draw(seed, 1)
    return count

"""Exact weights for the edges that several amounts have made.

A float forgets a small amount beside a large one, and a window must get it back when the large one
has gone. Amounts are in the user's unit, and an edge goes by its code from `edge_codes`.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np

from ..model.edges import Edges, coded_edges, edge_codes
from ..runtime.dtypes import Floats, Ids

ROUNDING = 1e-13  # A weight that was summed or scaled as a float may be off by this share.
OVERDRAFT = 1e-9  # An amount may exceed the weight by this share, as after a trip through text.
SMALL_WHOLE = 10**9  # Rounding restores a smaller whole number, so it needs no account.


class Account(NamedTuple):
    total: Fraction
    opening: float  # The edge weighed this at first, up to rounding. It is 0 once taken off.
    least: float  # of the amounts that were added
    most: float  # that the edge has weighed

    @classmethod
    def opened(cls, weight: float) -> Self:
        if math.isclose(weight, round(weight), rel_tol=ROUNDING):
            weight = float(round(weight))
        return cls(Fraction(weight), opening=weight, least=weight or math.inf, most=weight)

    def plus(self, amount: float) -> "Account":
        total = self.total + Fraction(amount)
        return Account(total, self.opening, min(self.least, amount), max(self.most, float(total)))

    def minus(self, amount: float) -> "Account":
        if math.isclose(amount, self.opening, rel_tol=ROUNDING):
            return self._replace(total=self.total - Fraction(self.opening), opening=0.0)
        return self._replace(total=self.total - Fraction(amount))

    @property
    def is_empty(self) -> bool:
        """What is left may be rounding, unless it is enough for an amount that was added."""
        return self.total <= min(ROUNDING * self.most, self.least / 2)

    def is_overdrawn(self, weight_before: float) -> bool:
        return self.total < -(ROUNDING * self.most + OVERDRAFT * weight_before)


class Ledger:
    def __init__(self, stored: dict[int, tuple[Any, ...]]) -> None:
        self._accounts = {code: Account(*fields) for code, fields in stored.items()}

    def to_stored(self) -> dict[int, tuple[Any, ...]]:
        return {code: tuple(account) for code, account in self._accounts.items()}

    def __contains__(self, code: int) -> bool:
        return code in self._accounts

    def account(self, code: int, weight: float) -> Account:
        """`weight` is what the graph has for this edge."""
        return self._accounts.get(code) or Account.opened(weight)

    def record(self, accounts: dict[int, Account]) -> Floats:
        """Keep these accounts, and return their totals."""
        for code, account in accounts.items():
            if account.total.denominator == 1 and account.total < SMALL_WHOLE:
                self._accounts.pop(code, None)
            else:
                self._accounts[code] = account
        return np.array([float(account.total) for account in accounts.values()])

    def close(self, codes: np.ndarray) -> None:
        for code in codes.tolist() if self._accounts else ():
            self._accounts.pop(code, None)

    def renumber(self, place: Ids, directed: bool) -> None:
        """Let node i be called `place[i]` from now on."""
        codes = np.fromiter(self._accounts, np.int64, len(self._accounts))
        source, target, weight = coded_edges(codes, np.zeros(len(codes)))
        codes = edge_codes(Edges(place[source], place[target], weight), directed)
        self._accounts = dict(zip(codes.tolist(), self._accounts.values(), strict=True))

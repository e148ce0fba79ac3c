"""Which rank eliminates the unknowns that several ranks share.

At stage 0 each rank eliminates what it alone has. At stage s, the first of each 2ˢ ranks joins what the two halves of
them have left, and eliminates what no rank outside them has.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shellmodel.arrays import Ints
from shellmodel.runtime import Comm
from shellmodel.solve.linear.layout import Layout


class Join(NamedTuple):
    """A front, with the places in it of the unknowns that this rank has left, and of those that its `partner` has."""

    partner: int
    size: int
    pivots: int
    ours: Ints
    theirs: Ints


class Sharing:
    """Shared unknowns are ordered by stage, and then by global number. `kept` are this rank's, as local numbers."""

    def __init__(self, layout: Layout, comm: Comm) -> None:
        self._rank, self._ranks = comm.rank, comm.size
        ghosts, ends = comm.allgather(layout.numbers[layout.owned :]), np.cumsum(comm.allgather(layout.owned))
        numbers = np.concatenate(ghosts)
        users = np.repeat(np.arange(comm.size), list(map(len, ghosts)))
        shared, found = np.unique(numbers, return_inverse=True)
        owners = np.searchsorted(ends, shared, side="right")
        stages = np.zeros(len(shared), int)
        np.maximum.at(stages, found, np.frexp(users ^ owners[found])[1])  # the highest bit in which two ranks differ
        order = np.argsort(stages, kind="stable")
        places = np.argsort(order)
        self._stages, self._uses, self._users = (
            stages[order],
            np.append(places[found], places),
            np.append(users, owners),
        )
        by_number = np.argsort(layout.numbers)
        own = shared[order][self._left_by(comm.rank, 0)]
        self.kept = by_number[np.searchsorted(layout.numbers, own, sorter=by_number)]

    @property
    def superior(self) -> int | None:
        """The rank that takes what this one has left after its last join."""
        return self._rank & (self._rank - 1) if self._rank else None

    def joins(self) -> Iterator[Join]:
        stage = 0
        while not self._rank >> stage & 1 and (partner := self._rank + 2**stage) < self._ranks:
            ours, theirs = self._left_by(self._rank, stage), self._left_by(partner, stage)
            both, stage = np.union1d(ours, theirs), stage + 1
            places = (np.searchsorted(both, each).astype(np.int32) for each in (ours, theirs))
            yield Join(partner, len(both), int(np.sum(self._stages[both] == stage)), *places)

    def _left_by(self, first: int, stage: int) -> Ints:
        """The shared unknowns that the ranks from `first` on have left after this stage."""
        used = np.unique(self._uses[self._users >> stage == first >> stage])
        return used[self._stages[used] > stage]

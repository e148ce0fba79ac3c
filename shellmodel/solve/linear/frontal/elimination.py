"""The factors of one tree of fronts, in one process."""

from pathlib import Path

import numpy as np

from shellmodel.arrays import Floats, Ints
from shellmodel.compiled.library import call, load_loops
from shellmodel.solve.linear.frontal.tree import Tree

LOOPS = Path(__file__).with_suffix(".c")

_SIZE, _PIVOTS, _CHILD, _SIBLING, _ROWS = range(5)
"""Of the seven fields of a Front in elimination.c."""
_WIDEST = 8
"""The most doubles in one of its Columns."""


class Elimination:
    """Of a symmetric matrix with entries at (i, j), in either triangle. Those at the same place add up.

    Its `size` unknowns are numbered as in the tree. The first `free` are eliminated, with the pivots `diagonal`.
    """

    def __init__(self, tree: Tree, i: Ints, j: Ints) -> None:
        self._loops, self._count = load_loops(LOOPS), len(tree.parents)
        sizes, self.free = np.diff(tree.starts), int(tree.pivots.sum())
        self.size = self.free + int(sizes[-1])
        fronts, needs = np.zeros((self._count + 1, 7), np.int64), np.zeros(2, np.int64)
        fronts[:-1, _SIZE], fronts[:-1, _PIVOTS], fronts[:, _ROWS] = sizes, tree.pivots, tree.starts
        fronts[:, [_CHILD, _SIBLING]] = -1
        call(self._loops.lay_out, self._count, tree.parents, fronts, np.zeros(self._count, np.int64), needs)

        owners = np.repeat(np.arange(self._count, dtype=np.int32), np.append(tree.pivots[:-1], sizes[-1]))
        upward, (sources, places) = np.empty_like(tree.rows), np.empty((2, len(i)), np.int32)
        entries, room = (len(i), i, j, owners), (np.empty(self._count, np.int64), np.empty(self.size, np.int32))
        call(self._loops.route, self._count, fronts, tree.rows, upward, *entries, sources, places, *room)

        self.diagonal, self._work = np.zeros(self.free), _aligned(needs[1] + _WIDEST * (sizes.max() + 1))
        self._arrays = fronts, tree.rows, upward, sources, places, _aligned(needs[0]), self.diagonal
        self._plan = np.array([array.ctypes.data for array in self._arrays], np.int64)

    def factorise(self, values: Floats) -> Floats:
        """Gives the lower triangle, row by row, of the matrix that is left on the unknowns that are kept."""
        call(self._loops.eliminate, self._plan, self._count - 1, values, self._work)
        kept = self.size - self.free
        left = np.empty(kept * (kept + 1) // 2)
        call(self._loops.pack, kept, self._work, left)
        return left

    def forward(self, x: Floats) -> None:
        """In place, on each row of x. The kept entries become the right side for the matrix that is left."""
        call(self._loops.forward, self._plan, self._count, *x.shape, x, self._work)

    def backward(self, x: Floats) -> None:
        """Completes the solution, once the kept entries have been given theirs."""
        call(self._loops.backward, self._plan, self._count, *x.shape, x, self._work)


def _aligned(count: int) -> Floats:
    """Room that starts at a multiple of a register's size."""
    room = np.empty(count + _WIDEST)
    return room[-(room.ctypes.data // room.itemsize) % _WIDEST :]

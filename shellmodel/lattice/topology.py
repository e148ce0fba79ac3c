"""The bonds and hinges of a triangle mesh."""

import numpy as np
from numpy.typing import ArrayLike

from shellmodel.arrays import Ints
from shellmodel.errors import InputError


def vertex_rows(rows: ArrayLike, width: int, vertices: int, name: str) -> Ints:
    """`rows` as an array (row, width) of vertex numbers, or a refusal."""
    array = np.asarray(rows)
    if array.size == 0:
        return np.empty((0, width), dtype=np.intp)
    if array.ndim != 2 or array.shape[1] != width or array.dtype.kind not in "iu":
        raise InputError(f"must be integers of shape (n, {width}), not {array.dtype} of shape {array.shape}", name)
    if array.min() < 0 or array.max() >= vertices:
        raise InputError(f"vertex numbers must lie in 0 to {vertices - 1}, not {array.min()} to {array.max()}", name)
    return array.astype(np.intp)


class Topology:
    """Pairs up the sides of consistently oriented triangles. Side 3 t + i runs from corner i of triangle t to the next.

    bonds: (bond, 2) vertices, the lower first, in lexicographic order.
    sides: (bond, 2) the sides that lie on each bond. On the boundary, the one side twice.
    bond_of_side: (triangle, 3).
    """

    def __init__(self, triangles: Ints, vertices: int) -> None:
        self._corners, self._vertices = triangles.ravel(), vertices
        ends = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=-1).reshape(-1, 2)
        keys = self._key(ends)
        order = np.argsort(keys, kind="stable")
        first = np.flatnonzero(np.diff(keys[order], prepend=-1))
        counts = np.diff(first, append=len(keys))
        self.sides = order[np.column_stack([first, first + counts - 1])]
        self._keys = keys[self.sides[:, 0]]
        self.bonds = np.column_stack(np.divmod(self._keys, vertices))
        self.on_boundary = counts == 1
        self.bond_of_side = np.empty_like(triangles)
        self.bond_of_side.flat[order] = np.repeat(np.arange(len(first)), counts)

        starts = self._corners[self.sides]
        for faulty, fault in [
            (counts > 2, "belongs to more than two triangles: remove the extra ones"),
            (
                (counts == 2) & (starts[:, 0] == starts[:, 1]),
                "runs the same way in both its triangles: list every triangle counterclockwise about the normal",
            ),
        ]:
            if faulty.any():
                a, b = self.bonds[faulty.argmax()]
                raise InputError(f"the edge from vertex {a} to {b} {fault}", "triangles")

    def _key(self, ends: Ints) -> Ints:
        a, b = ends.T
        return np.minimum(a, b) * self._vertices + np.maximum(a, b)

    def corner(self, sides: Ints, steps: int) -> Ints:
        """The start (0), end (1) or opposite vertex (2) of each side."""
        return self._corners[sides - sides % 3 + (sides + steps) % 3]

    def boundary_sides(self, edges: Ints) -> Ints:
        """The side on each of the boundary `edges`, which may run either way."""
        keys = self._key(edges)
        found = np.searchsorted(self._keys, keys).clip(max=len(self._keys) - 1)
        faulty = (self._keys[found] != keys) | ~self.on_boundary[found]
        if faulty.any():
            a, b = edges[faulty.argmax()]
            raise InputError(f"vertices {a} and {b} are not the ends of a boundary edge", "clamped_edges")
        return self.sides[found, 0]

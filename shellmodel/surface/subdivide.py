"""Cuts every triangle of a mesh into n² equal ones."""

from collections.abc import Mapping

import numpy as np

from shellmodel.arrays import Floats, Ints
from shellmodel.surface.mesh import EDGE_CORNERS
from shellmodel.surface.refine import Position
from shellmodel.surface.topology import edge_keys, unique_edges


def subdivide(
    points: Floats, triangles: Ints, edges: Mapping[str, Ints], position: Position, n: int
) -> tuple[Floats, Ints, dict[str, Ints]]:
    """New points, triangles and named edges. The old points come first, and each cell's n² children lie together."""
    steps = np.array([(n - i - j, i, j) for i in range(n + 1) for j in range(n + 1 - i)])
    local = {(i, j): index for index, (_, i, j) in enumerate(steps.tolist())}
    children = [[local[i, j], local[i + 1, j], local[i, j + 1]] for i, j in local if i + j < n]
    children += [[local[i + 1, j + 1], local[i, j + 1], local[i + 1, j]] for i, j in local if i + j < n - 1]

    pairs, cell_edges = unique_edges(triangles)
    chains = np.insert(pairs, [1] * (n - 1), 0, axis=1)
    chains[:, 1:-1] = len(points) + np.arange(len(pairs) * (n - 1)).reshape(len(pairs), n - 1)
    numbers = np.empty((len(triangles), len(steps)), int)
    for side, (a, b) in enumerate(EDGE_CORNERS):
        on_side = steps[:, side] == 0
        from_lower = np.where(triangles[:, [a]] < triangles[:, [b]], steps[on_side, b], steps[on_side, a])
        numbers[:, on_side] = chains[cell_edges[:, [side]], from_lower]
    inside = steps.all(axis=1)
    count = len(triangles) * inside.sum()
    numbers[:, inside] = len(points) + len(pairs) * (n - 1) + np.arange(count).reshape(len(triangles), inside.sum())

    cell, node = np.divmod(np.unique(numbers, return_index=True)[1][len(points) :], len(steps))
    named = {name: chains[np.searchsorted(edge_keys(pairs), edge_keys(old))] for name, old in edges.items()}
    return (
        np.vstack([points, position(cell, steps[node] / n)]),
        numbers[:, children].reshape(-1, 3),
        {name: np.column_stack([chain[:, :-1].ravel(), chain[:, 1:].ravel()]) for name, chain in named.items()},
    )

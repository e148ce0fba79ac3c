"""Where a pipette meets a surface."""

import numpy as np

from shellmodel.arrays import Floats, Vector
from shellmodel.errors import InputError
from shellmodel.experiments.problem import Problem
from shellmodel.surface.mesh import Mesh


def axis(problem: Problem) -> Floats:
    """The x and y of the pipette's axis: in the middle of the surface, or in a symmetry plane along one side of it."""
    outline = problem.surface.outline
    low, high = outline.points[:, :2].min(axis=0), outline.points[:, :2].max(axis=0)
    middle, close = (low + high) / 2, 1e-6 * problem.surface.diameter
    if np.linalg.norm(middle) < 0.02 * problem.surface.diameter:  # drawn about z already
        middle = np.zeros(2)
    mirrors = [name for support in problem.supports if support.kind == "symmetry" for name in support.names]
    for i in range(2):
        sides = [outline.points[outline.edges[name], i] for name in mirrors]
        planes = [side.mean() for side in sides if np.ptp(side) < close]
        if planes and np.ptp(planes) < close:
            middle[i] = planes[0]
    return middle


def crossings(mesh: Mesh, where: Floats) -> list[Vector]:
    """The points at which the vertical line through `where` meets the flat triangles, from the top down."""
    corners = mesh.points[mesh.triangles]
    a, b = (np.roll(corners[..., :2] - where, -shift, axis=1) for shift in (1, 2))
    shares = a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
    total = shares.sum(axis=1, keepdims=True)
    hit = (shares * total >= -1e-9 * total**2).all(axis=1) & (total[:, 0] != 0)
    heights = np.sort(np.vecdot(shares[hit] / total[hit], corners[hit, :, 2]))[::-1]
    if not len(heights):
        raise InputError("its axis, along z through the middle of the surface, misses the surface", "pipette")
    distinct = np.diff(heights, prepend=np.inf) < -1e-6 * np.ptp(mesh.points)
    return [(float(where[0]), float(where[1]), float(height)) for height in heights[distinct]]

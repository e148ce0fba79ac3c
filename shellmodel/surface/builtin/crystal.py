"""A perfect triangular lattice in a plane region, fitted to its boundary. Lengths are in lattice spacings."""

import math
from collections.abc import Callable

import numpy as np
from scipy.spatial import Delaunay

from shellmodel.arrays import Floats, Ints
from shellmodel.surface.builtin.shape import nearest
from shellmodel.surface.topology import unique_edges

_BASIS = np.array([1, np.exp(1j * np.pi / 3)])

# Depths below the boundary: sites shallower than the first are dropped, and those shallower than the second may move.
# Past the third, all triangles are the lattice's own.
_CLEARANCE, _LOOSE, _CORE = 0.45, 0.99, 2.01

type Plane = np.ndarray
"""Points of the plane, as complex numbers."""


def fill_disc(radius: float, angle: float) -> tuple[Plane, Ints]:
    radius = _rounded(radius)
    count = nearest(2 * np.pi * radius, 6)
    # The small turn decides ties alike in all six sectors, so that the lattice keeps its sixfold symmetry.
    rim = radius * np.exp(2j * np.pi * (np.arange(count) + 0.01) / count)
    points, triangles = _fill(rim, lambda z: radius - np.abs(z), radius * (1 + 1j), 0.0)
    return points * np.exp(1j * angle), triangles


def fill_rectangle(width: float, height: float, angle: float) -> tuple[Plane, Ints]:
    """The points are scaled to the unit square, so that the boundary is at exactly 0 and 1."""
    x, y = _rounded(width) / 2, _rounded(height) / 2
    across, up = np.linspace(-x, x, nearest(2 * x) + 1), np.linspace(-y, y, nearest(2 * y) + 1)[1:-1]
    rim = np.concatenate([across - 1j * y, across + 1j * y, 1j * up - x, 1j * up + x])
    points, triangles = _fill(rim, lambda z: np.minimum(x - abs(z.real), y - abs(z.imag)), x + 1j * y, angle)
    return (points.real / x + 1) / 2 + 1j * (points.imag / y + 1) / 2, triangles


def fill_tube(length: float, girth: float, angle: float) -> tuple[Plane, Ints, float]:
    """As `fill_rectangle`, with the top joined to the bottom. Also gives the angle at which the lattice closes."""
    wanted = 1j * _rounded(girth) * np.exp(-1j * angle)
    candidates, _ = _sites(wanted + np.array([-3 - 3j, 3 - 3j, -3 + 3j, 3 + 3j]))
    candidates = candidates[np.abs(candidates) > girth / 2 + 1e-6]
    misfit = np.log(candidates / wanted)
    # A turned lattice is another material, while a finer one is not: so the angle weighs more.
    best = np.argmin(np.round(np.hypot(misfit.real, 4 * misfit.imag), 9))
    angle, period = angle - misfit[best].imag, abs(candidates[best])

    x = _rounded(length / girth * period) / 2
    around = 1j * period * (np.arange(nearest(period)) / nearest(period) - 0.5)
    rim = np.concatenate([around - x, around + x])
    points, triangles = _fill(rim, lambda z: x - abs(z.real), x + 0.5j * period, angle, period)
    return (points.real / x + 1) / 2 + 1j * (points.imag / period + 0.5), triangles, angle


def _rounded(length: float) -> float:
    """Drops the last bits, so that similar shapes get the same triangles."""
    return float(f"{length:.11g}")


def _sites(corners: Plane) -> tuple[Plane, Ints]:
    """The lattice with a bond along x, over a parallelogram that holds these points."""
    j = corners.imag / _BASIS[1].imag
    i = corners.real - j / 2
    rows, columns = (np.arange(math.floor(k.min()) - 1, math.ceil(k.max()) + 2) for k in (i, j))
    index = np.arange(len(rows) * len(columns)).reshape(len(rows), -1)
    a, b, c, d = index[:-1, :-1].ravel(), index[1:, :-1].ravel(), index[:-1, 1:].ravel(), index[1:, 1:].ravel()
    sites = np.add.outer(rows * _BASIS[0], columns * _BASIS[1]).ravel()
    return sites, np.vstack([np.column_stack([a, b, c]), np.column_stack([b, d, c])])


def _box(corner: complex, angle: float) -> tuple[Plane, Ints, Ints]:
    """The lattice at `angle` over the box from -corner to corner: its sites, its triangles and each site's (i, j)."""
    turn = np.exp(1j * angle)
    corners = np.array([corner, -corner, np.conj(corner), -np.conj(corner)])
    sites, triangles = _sites(corners / turn)
    return sites * turn, triangles, _indices(sites)


def _indices(sites: Plane) -> Ints:
    j = sites.imag / _BASIS[1].imag
    return np.rint([sites.real - j / 2, j]).astype(np.int64)


def _fill(
    rim: Plane, depth: Callable[[Plane], Floats], corner: complex, angle: float, period: float = 0.0
) -> tuple[Plane, Ints]:
    """Triangulates a convex region inside the box from -corner to corner. It repeats along y if it has a `period`."""
    sites, triangles, indices = _box(corner + 2j * bool(period), angle)
    same = np.arange(len(sites))
    if period:
        laps = np.floor(sites.imag / period + 0.5 + 1e-9).astype(np.int64)
        i, j = indices - laps * _indices(np.array([1j * period * np.exp(-1j * angle)]))
        # Sites are numbered row by row. One whose twin falls off the grid is outside the region anyway.
        same = np.clip((i - indices[0, 0]) * (np.ptp(indices[1]) + 1) + j - indices[1, 0], 0, len(sites) - 1)
        triangles = triangles[laps[triangles[:, 0]] == 0]
    depths = depth(sites)
    kept = (depths > _CLEARANCE + 1e-6) & (same == np.arange(len(sites))) & (abs(sites.imag) < corner.imag + 0.1)
    core = (len(rim) + np.cumsum(kept) - 1)[same[triangles[(depths[triangles] > _CORE).all(axis=1)]]]
    points, depths = np.concatenate([rim, sites[kept]]), np.concatenate([np.zeros(len(rim)), depths[kept]])

    near = np.flatnonzero(depths < _CORE + 3)
    loose = (depths > 0) & (depths < _LOOSE)
    for smoothing in (True, True, False):
        strip = near[_delaunay(points[near], period)]
        strip = strip[(depths[strip] <= _CORE).any(axis=1)]
        if smoothing:
            points[loose] += _towards_neighbours(points, strip, period)[loose]
    return points, np.vstack([core, strip])


def _delaunay(points: Plane, period: float) -> Ints:
    copies = np.concatenate([points, points - 1j * period, points + 1j * period]) if period else points
    # A distant frame keeps straight rows of points off the convex hull, and a slight shear decides the ties.
    frame = 2 * np.abs(copies).max() * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
    z = np.concatenate([copies, frame])
    triangles = Delaunay(np.column_stack([z.real + 1e-4 * z.imag, z.imag])).simplices.astype(np.int64)
    triangles = triangles[(triangles < len(copies)).all(axis=1)]
    lowest = np.take_along_axis(triangles, np.argmin(triangles % len(points), axis=1)[:, None], axis=1)[:, 0]
    return triangles[lowest < len(points)] % len(points)


def _towards_neighbours(points: Plane, triangles: Ints, period: float) -> Plane:
    """The step from each point to the mean of its neighbours."""
    a, b = unique_edges(triangles)[0].T
    step = points[b] - points[a]
    if period:
        step -= 1j * period * np.round(step.imag / period)
    total = np.zeros_like(points)
    np.add.at(total, np.concatenate([a, b]), np.concatenate([step, -step]))
    return total / np.maximum(np.bincount(np.concatenate([a, b]), minlength=len(points)), 1)

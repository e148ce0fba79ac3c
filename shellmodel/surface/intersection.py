"""Finds where a surface of flat triangles passes through itself."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from shellmodel.arrays import Floats, Ints

_TOUCHING = 1e-7
"""Overlaps below this fraction of the cells' size are mere contact."""


def self_intersection(points: Floats, triangles: Ints) -> Floats | None:
    """A point at which two triangles cut through each other, or None.

    Triangles that share a vertex, lie in one plane or only touch do not count.
    """
    corners = points[triangles]
    centres = corners.mean(axis=1)
    radii = np.linalg.norm(corners - centres[:, None], axis=2).max(axis=1)
    columns = np.ascontiguousarray(triangles.T)
    candidates = [np.empty((2, 0), dtype=int)]
    for pairs in _overlapping_balls(centres, radii):
        first, second = columns[:, pairs[0]], columns[:, pairs[1]]
        candidates.append(pairs[:, ~(first[:, None] == second).any(axis=(0, 1))])
    a, b = np.hstack(candidates)
    tolerance = _TOUCHING * np.maximum(radii[a], radii[b])
    found = _crossings(corners[a], corners[b], tolerance)
    return found[0] if len(found) else None


def _overlapping_balls(centres: Floats, radii: Floats) -> Iterator[Ints]:
    """Pairs (2, n). Balls of like size share a tree, so that a few large ones do not widen every search."""
    sized = np.flatnonzero(radii > 0)
    levels = np.floor(1.5 * np.log2(radii[sized] / radii.max()) - 1e-6)
    groups = [sized[levels == level] for level in np.unique(levels)]
    trees = [KDTree(centres[group], balanced_tree=False) for group in groups]
    for k, (group, tree) in enumerate(zip(groups, trees, strict=True)):
        for smaller, other in zip(groups[: k + 1], trees, strict=False):
            reach = radii[group].max() + radii[smaller].max()
            if other is tree:
                a, b = group[tree.query_pairs(reach, output_type="ndarray").T]
            else:
                near = tree.sparse_distance_matrix(other, reach, output_type="ndarray")
                a, b = group[near["i"]], smaller[near["j"]]
            offsets = centres[a] - centres[b]
            yield np.array([a, b])[:, np.einsum("nx,nx->n", offsets, offsets) < (radii[a] + radii[b]) ** 2]


def _crossings(first: Floats, second: Floats, tolerance: Floats) -> Floats:
    """A common point of each pair that crosses.

    Möller's test: each triangle straddles the other's plane, and their cuts overlap on the line in both planes.
    """
    for _ in range(2):
        heights = _heights(first, second, tolerance)
        straddles = (heights.min(axis=1) < 0) & (heights.max(axis=1) > 0)
        first, second, tolerance = second[straddles], first[straddles], tolerance[straddles]
    line = np.cross(_normals(first), _normals(second))
    line /= np.linalg.norm(line, axis=1, keepdims=True)
    origin = first[:, :1]
    cuts = [_cut(a - origin, _heights(a, b, tolerance)) for a, b in ((first, second), (second, first))]
    along = np.einsum("tnex,nx->tne", np.array(cuts), line)
    start, end = np.nanmin(along, axis=2).max(axis=0), np.nanmax(along, axis=2).min(axis=0)
    middle = np.nanmean(cuts[0], axis=1) + ((start + end) / 2 - np.nanmean(along[0], axis=1))[:, None] * line
    return (origin[:, 0] + middle)[end - start > tolerance]


def _normals(corners: Floats) -> Floats:
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])


def _heights(corners: Floats, planes: Floats, tolerance: Floats) -> Floats:
    """In proportion to each corner's height over the other triangle's plane, and zero within the tolerance."""
    normals = _normals(planes)
    heights = np.einsum("nix,nx->ni", corners - planes[:, :1], normals)
    return np.where(abs(heights) > (tolerance * np.linalg.norm(normals, axis=1))[:, None], heights, 0)


def _cut(corners: Floats, heights: Floats) -> Floats:
    """Where each edge meets the plane, or NaN."""
    following = np.roll(heights, -1, axis=1)
    meets = np.sign(heights) != np.sign(following)
    t = heights / np.where(meets, heights - following, np.nan)
    return corners + t[..., None] * (np.roll(corners, -1, axis=1) - corners)

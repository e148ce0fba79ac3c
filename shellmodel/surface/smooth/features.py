"""Creases, and the curves that they and the boundary follow."""

import numpy as np

from shellmodel.arrays import Floats, Ints, Mask
from shellmodel.surface.hinges import components, side_ends
from shellmodel.surface.smooth.vectors import degrees_between, dot, unit
from shellmodel.surface.topology import area_vectors

# All in degrees.
CREASE = 55.0
"""Facets that meet at more than this angle keep it."""
CORNER = 40.0
"""The boundary or a crease keeps a turn of more than this angle."""
BESIDE_FLAT = 15.0
"""The lower threshold at the border of a flat face, and between two straight runs."""
STRAIGHT = 0.01
"""Less than this is rounding."""


def creases(points: Floats, triangles: Ints, joined: Ints) -> Mask:
    """Which of the hinges `joined` stay sharp."""
    cells, ends = joined // 3, side_ends(triangles)
    angles = degrees_between(*area_vectors(points, triangles)[cells.T])
    level = angles < STRAIGHT
    # Coplanar triangles make a flat face only around a vertex: a strip of them may be part of a cylinder.
    inside = np.ones(len(points), bool)
    inside[np.delete(ends, joined[level].ravel(), axis=0)] = False
    faces = components(len(triangles), cells[level])
    flat = np.isin(faces, faces[inside[triangles].any(axis=1)])
    return angles > np.where(flat[cells].any(axis=1), BESIDE_FLAT, CREASE)


def curve_tangents(points: Floats, segments: Ints) -> tuple[Floats, Mask]:
    """Unit tangents (segment, end, 3), from first end to second, and whether the curve runs smoothly through each end.

    Both are exact for lines and circles, however they are divided.
    """
    vertices, tips = segments.ravel(), segments[:, ::-1].ravel()
    order = np.argsort(vertices, kind="stable")
    pairs = order[np.bincount(vertices)[vertices[order]] == 2].reshape(-1, 2)
    onward = np.arange(len(vertices))
    onward[pairs] = pairs[:, ::-1]
    far = np.arange(len(vertices)) ^ 1

    ahead = points[tips] - points[vertices]
    behind = -ahead[onward]
    turn = degrees_between(ahead, behind)
    straight = turn[far] < STRAIGHT
    through = turn < np.where(straight & straight[onward], BESIDE_FLAT, CORNER)

    chords = unit(ahead)
    tangents = unit(ahead * dot(behind, behind) + behind * dot(ahead, ahead))
    # A straight run stays straight to its end.
    tangents[straight[onward]] = unit(behind[straight[onward]])
    tangents[straight] = chords[straight]
    # From a corner, a segment is the circular arc that has the tangent at its far end.
    mirrored = tangents[far] - 2 * dot(tangents[far], chords) * chords
    tangents = np.where(through[:, None], tangents, np.where(through[far, None], mirrored, chords))
    return tangents.reshape(-1, 2, 3) * [[1], [-1]], through.reshape(-1, 2)

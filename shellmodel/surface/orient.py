"""Turns all faces of a surface the same way: outward or, where it has no outside, up."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from shellmodel.arrays import Floats, Ints, Mask
from shellmodel.errors import InputError
from shellmodel.surface.defects import place
from shellmodel.surface.hinges import hinges, side_ends
from shellmodel.surface.topology import area, area_vectors, boundary_edges, enclosed_volume

SHALLOW = 1e-3
"""An open surface is flat if it holds less volume than this, over its area to the power 3/2."""


def wrong_way(points: Floats, triangles: Ints) -> Mask:
    """The faces to reverse. The normals that result do not depend on how the faces are stored."""
    reverse = _unlike_the_first(points, triangles)
    alike = np.where(reverse[:, None], triangles[:, ::-1], triangles)
    return reverse if _outwardness(points, alike) > 0 else ~reverse


def _unlike_the_first(points: Floats, triangles: Ints) -> Mask:
    """Walks over both sides of the surface, where cell c + count is the back of c, and sees which it meets first."""
    count, joined, ends = len(triangles), hinges(triangles), side_ends(triangles)
    (one, other), clash = joined.T // 3, ends[joined[:, 0], 0] == ends[joined[:, 1], 0]
    links = np.hstack([[one, other + count * clash], [one + count, other + count * ~clash]])
    graph = coo_array((np.ones(links.shape[1]), tuple(links)), shape=(2 * count, 2 * count)).tocsr()
    met = breadth_first_order(graph, 0, directed=False, return_predecessors=False)
    reverse = met[np.unique(met % count, return_index=True)[1]] >= count
    if len(twisted := joined[(reverse[one] != reverse[other]) != clash, 0]):
        raise InputError(
            "the surface has only one side, like a Möbius strip, so it cannot be oriented: its normals clash at "
            f"{place(points[ends[twisted[0]]].mean(axis=0))}. Cut it there, or mend the faces that twist"
        )
    return reverse


def _outwardness(points: Floats, triangles: Ints) -> float:
    rim = boundary_edges(triangles)
    if not len(rim):
        volume = enclosed_volume(points, triangles)
        if abs(volume) < 1e-9 * area(points, triangles) ** 1.5:
            raise InputError(
                "the surface is closed but holds no volume. Check that its nodes have all three coordinates"
            )
        return volume
    # A cone from the middle of the rim closes the surface, and adds nothing to a volume measured from there.
    lengths = np.linalg.norm(points[rim[:, 1]] - points[rim[:, 0]], axis=1)
    middle = np.average(points[rim].mean(axis=1), axis=0, weights=lengths)
    vectors, total = area_vectors(points, triangles), area(points, triangles)
    volume = float(np.sum((points[triangles[:, 0]] - middle) * vectors) / 3)
    if abs(volume) < SHALLOW * total**1.5:
        for projected in vectors.sum(axis=0)[::-1]:
            if abs(projected) > SHALLOW * total:
                return projected
    return volume

"""Triangles between rings of vertices, with exact cyclic and mirror symmetry."""

from dataclasses import dataclass

import numpy as np

from shellmodel.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Rings:
    """Corners 1 and 2 of each triangle share a ring. Cells are counterclockwise in (ring, azimuth).

    ring, azimuth: (vertex,).
    corner_azimuths: (cell, 3), with no jump of a full turn inside a cell.
    """

    ring: Ints
    azimuth: Floats
    triangles: Ints
    corner_azimuths: Floats


def plateaus(least: Ints) -> Ints:
    """Raises counts by up to a third to keep them equal over runs of rings, and so that none is twice the last."""
    counts, start = least.copy(), 0
    for end in range(1, len(least) + 1):
        if end == len(least) or 3 * least[start : end + 1].max() > 4 * least[start : end + 1].min():
            counts[start:end], start = least[start:end].max(), end
    for order in (counts, counts[::-1]):
        for i in range(1, len(order)):
            order[i] = max(order[i], (order[i - 1] + 1) // 2)
    return counts


def stitch(per_sector: Ints, sectors: int, widest: int, pinned: set[int]) -> Rings:
    """Joins rings with so many vertices in each sector, where 0 stands for a pole.

    The pattern grows both ways from the ring `widest`. That ring has a vertex at azimuth 0, and so have the `pinned`
    ones, whose counts must be even.
    """
    shifts = np.zeros(len(per_sector), dtype=int)
    for outward in (np.arange(widest, -1, -1), np.arange(widest, len(per_sector))):
        shifts[outward] = _stagger(per_sector[outward], [ring in pinned for ring in outward])
    counts = np.maximum(per_sector * sectors, 1)
    first = np.cumsum(counts) - counts

    rings, places = [], []
    for upper in range(len(counts) - 1):
        for base, tip in ((upper, upper + 1), (upper + 1, upper)):
            if per_sector[base]:
                j = np.arange(counts[base])
                inner = abs(base - widest) < abs(tip - widest)
                apex = _apexes(counts[base], shifts[base], counts[tip], shifts[tip], sectors, inner)
                places.append(np.column_stack([apex, j, j + 1] if tip < base else [apex, j + 1, j]))
                rings.append(np.tile([tip, base, base], (len(j), 1)))
    r, j = np.vstack(rings), np.vstack(places)
    ring = np.repeat(np.arange(len(counts)), counts)
    azimuth = np.pi * (2 * (np.arange(len(ring)) - first[ring]) + shifts[ring]) / counts[ring]
    return Rings(ring, azimuth, first[r] + j % counts[r], np.pi * (2 * j + shifts[r]) / counts[r])


def _stagger(per_sector: Ints, pinned: list[bool]) -> list[int]:
    """Which rings are turned by half a step.

    Neighbours are staggered where they can be. No mirror line may halve an edge in both, since the quadrilateral
    between those edges has no symmetric diagonal. Of a sector's two mirror lines, an odd ring has an edge across one,
    and an even ring across both (if turned) or neither.
    """
    shifts = [0]
    for i in range(1, len(per_sector)):
        beside_odd = (per_sector[i - 1 : i + 2] % 2).any()
        stays = per_sector[i] % 2 == 0 and (pinned[i] or beside_odd)
        shifts.append(0 if stays else 1 - shifts[-1])
    return shifts


def _apexes(count: int, shift: int, other_count: int, other_shift: int, sectors: int, inner: bool) -> Ints:
    """For each edge of a ring, the vertex of the other ring that is nearest its middle. Integers keep it exact."""
    middle = (2 * np.arange(count) + 1 + shift) * other_count
    sector = 2 * count * other_count // sectors
    tie = np.where((2 * (middle % sector) < sector) == inner, 1, -1)
    return (2 * (middle + count * (1 - other_shift)) + tie) // (4 * count)

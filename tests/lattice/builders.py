"""Meshes for the lattice tests, made without shellmodel.surface."""

from itertools import product

import numpy as np
from scipy.spatial import ConvexHull

from shellmodel.material.bonds import Harmonic, LennardJones, Morse, WlcPow

BONDS = {
    "harmonic": Harmonic(1.3),
    "wlc_pow": WlcPow(0.6, 2.2, 2.0),
    "morse": Morse(1.3, 0.8),
    "lennard_jones": LennardJones(1.3),
}
RHOMBUS = np.array([[1, 0], [0.5, np.sqrt(3) / 2]])


def grid(columns, rows):
    """Whole-number coordinates (vertex, 2), and the triangles of a lattice whose axes are 60° apart."""
    index = np.arange((columns + 1) * (rows + 1)).reshape(columns + 1, rows + 1)
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[:-1, 1:], index[1:, 1:]
    return np.column_stack(np.divmod(index.ravel(), rows + 1)), np.stack([a, b, c, b, d, c], -1).reshape(-1, 3)


def rhombus(n):
    """The rhombus of unit sides in z = 0, with n bonds on each."""
    steps, triangles = grid(n, n)
    return np.column_stack([steps @ RHOMBUS / n, np.zeros(len(steps))]), triangles


def first_side(n):
    """The edges of the rhombus that lie on the x axis."""
    return (n + 1) * np.column_stack([np.arange(n), np.arange(1, n + 1)])


def crumple(points, size, seed):
    """Moves every point by up to `size` out of the plane, and a third of that in it."""
    return points + size * np.random.default_rng(seed).uniform(-1, 1, points.shape) * [1 / 3, 1 / 3, 1]


def subdivide(corners, faces, n):
    """Cuts each flat face into n² triangles."""
    steps, cells = grid(n, n)
    cells = cells[(steps.sum(axis=1) <= n)[cells].all(axis=1)]
    weights = np.column_stack([n - steps.sum(axis=1), steps])[cells].reshape(-1, 3)
    points = np.concatenate([weights @ corners[face] / n for face in faces])
    _, first, merged = np.unique(np.rint(points * 1e6).astype(int), axis=0, return_index=True, return_inverse=True)
    return points[first], merged.reshape(-1, 3)


def icosahedron(n):
    """With unit edges, each of n bonds."""
    golden = (1 + np.sqrt(5)) / 2
    corners = np.array([np.roll([0, a, b * golden], k) for a, b, k in product((-0.5, 0.5), (-0.5, 0.5), range(3))])
    faces = [face if np.linalg.det(corners[face]) > 0 else face[::-1] for face in ConvexHull(corners).simplices]
    return subdivide(corners, faces, n)


def disclination(n):
    """A flat pentagon of five lattice wedges, with n bonds from its centre to each corner."""
    angles = 2 * np.pi * np.arange(5) / 5
    corners = np.vstack([np.column_stack([np.cos(angles), np.sin(angles), np.zeros(5)]), np.zeros(3)])
    return subdivide(corners, [[5, i, (i + 1) % 5] for i in range(5)], n)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shellmodel.surface.intersection import self_intersection
from shellmodel.surface.mesh import Focus, Sizing
from shellmodel.surface.shapes import disc, red_cell, sphere

FLOOR = [[0, 0, 0], [4, 0, 0], [0, 4, 0]]
PAIR = np.arange(6).reshape(2, 3)


@pytest.mark.parametrize("scale", [1.0, 1e-6])
@pytest.mark.parametrize(
    ("other", "expected"),
    [
        ([[1, 1, -1], [1, 1, 1], [2, 1, 1]], [1.25, 1, 0]),
        ([[1, 1, -1e-4], [1, 1, 1e-4], [1.0004, 1, 0]], [1.0002, 1, 0]),
        ([[1, 1, 0], [1, 1, 1], [2, 1, 1]], None),
        ([[1, 1, 0], [2, 1, 0], [2, 1, 1]], None),
        ([[1, 1, 0], [5, 1, 0], [1, 5, 0]], None),
        ([[2, 2, -1], [2, 2, 1], [3, 3, 0]], None),
        ([[1, 1, 1], [1, 1, 1], [1, 1, 1]], None),
    ],
)
def test_crossing_counts_and_touching_does_not(other, expected, scale):
    found = self_intersection(scale * np.array(FLOOR + other), PAIR)
    assert found is None if expected is None else found / scale == pytest.approx(expected)


def pierces(start, end, triangle):
    a, b, c = triangle
    t, u, v = np.linalg.solve(np.column_stack([start - end, b - a, c - a]), start - a)
    return 0 < t < 1 and u > 0 and v > 0 and u + v < 1


@given(st.integers(0, 1000))
def test_agrees_with_a_search_for_piercing_edges(seed):
    rng = np.random.default_rng(seed)
    corners = rng.normal(size=(6, 1, 3)) * 0.3 + rng.normal(size=(6, 3, 3)) * 10 ** rng.uniform(-1.5, 0, (6, 1, 1))
    expected = any(pierces(a[i - 1], a[i], b) for a in corners for b in corners if (a != b).any() for i in range(3))
    assert (self_intersection(corners.reshape(-1, 3), np.arange(18).reshape(6, 3)) is not None) == expected


def test_sound_surfaces_pass():
    graded = Sizing(0.3, (Focus((0, 0, 0.1), lambda d: 0.005 + 0.3 * abs(d - 0.3), 4),))
    for shape in disc(1.0), sphere(1.0), red_cell(1.0):
        mesh = shape.mesh(graded, 1)
        assert self_intersection(mesh.points, mesh.triangles) is None


@pytest.mark.parametrize(("dent", "crosses"), [(0.4, False), (0.5, True)])
def test_dimples_that_pass_through_each_other_edge_on_edge(dent, crosses):
    mesh = red_cell(3.91).mesh(Sizing(0.4), 1)
    x, y, z = mesh.points.T
    dented = np.column_stack([x, y, z - dent * np.sign(z) * np.exp(-(x**2) - y**2)])
    found = self_intersection(dented, mesh.triangles)
    assert (found is not None) == crosses
    if crosses:
        assert np.hypot(*found[:2]) < 0.4
        assert abs(found[2]) < 1e-12

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shellmodel.surface.mesh import EDGE_CORNERS, Focus, Sizing
from shellmodel.surface.refine import LONGEST_EDGE, refine
from shellmodel.surface.shapes import rectangle, sphere
from shellmodel.surface.topology import (
    area,
    boundary_edges,
    enclosed_volume,
    nearest_point,
    surface_distance,
    unique_edges,
)

POINTS = np.vstack([np.zeros(3), np.eye(3)])
TETRAHEDRON = np.array([[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])


def test_edges_of_a_tetrahedron():
    edges, cell_edges = unique_edges(TETRAHEDRON)
    assert len(edges) == 6
    np.testing.assert_array_equal(edges[cell_edges], np.sort(TETRAHEDRON[:, EDGE_CORNERS]))
    assert boundary_edges(TETRAHEDRON[:3]).tolist() == [[1, 2], [1, 3], [2, 3]]


def test_volume_is_signed_and_survives_a_far_origin():
    assert enclosed_volume(POINTS + 1e9, TETRAHEDRON) == pytest.approx(1 / 6, rel=1e-12)
    assert enclosed_volume(POINTS, TETRAHEDRON[:, ::-1]) == pytest.approx(-1 / 6, rel=1e-12)


@given(st.tuples(*[st.floats(-1, 2)] * 3))
def test_the_nearest_point_of_a_square(at):
    mesh = rectangle(1, 1).mesh(Sizing(0.4), 1)
    cell, weights = nearest_point(mesh.points, mesh.triangles, at)
    assert weights @ mesh.nodes[cell] == pytest.approx(np.clip(at, 0, [1, 1, 0]), abs=1e-4)


def test_distance_follows_great_circles():
    mesh = sphere(1.0).lattice(0.1)
    exact = np.arccos(mesh.points[:, 2].clip(-1, 1))
    assert surface_distance(mesh.points, mesh.triangles, (0, 0, 1.2)) == pytest.approx(exact, rel=0.05, abs=1e-7)


@given(st.floats(0, 1), st.floats(0, 1))
def test_refinement_meets_the_sizing_on_its_own_piece(x, y):
    square = rectangle(1, 1).mesh(Sizing(1), 1)
    points = np.vstack([square.points, square.points + np.array([0, 0, 0.01])])
    triangles = np.vstack([square.triangles, square.triangles + 4])
    focus = Focus((x, y, 0), lambda d: 0.01 + 0.3 * d)
    mesh = refine(
        points,
        triangles,
        lambda parent, weights: np.einsum("ni,nix->nx", weights, points[triangles[parent]]),
        Sizing(0.25, (focus,)),
        1,
        bonds=points[triangles[:, 0]],
        edges={"rim": boundary_edges(triangles)},
    )
    assert area(mesh.points, mesh.triangles) == pytest.approx(2)
    np.testing.assert_array_equal(np.unique(np.sort(mesh.edges["rim"]), axis=0), boundary_edges(mesh.triangles))
    assert np.sum(mesh.bonds[:, 2] > 0) == np.sum(mesh.nodes[:, 0, 2] > 0) == 32

    a, b = mesh.points[unique_edges(mesh.triangles[mesh.bonds[:, 2] == 0])[0].T]
    # Distances along a graded mesh may be a little too long.
    wanted = np.minimum(focus.size(1.25 * np.linalg.norm((a + b) / 2 - focus.at, axis=1)), 0.25)
    assert (np.linalg.norm(b - a, axis=1) <= LONGEST_EDGE * wanted).all()

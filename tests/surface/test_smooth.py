"""The rebuilt surface against closed forms. `python tests/surface/test_smooth.py` prints the table of the manual."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.spatial import ConvexHull, Delaunay
from scipy.spatial.transform import Rotation

from shellmodel.surface.builtin.icosahedron import geodesic_sphere
from shellmodel.surface.hinges import hinges
from shellmodel.surface.imported import from_triangles, read_surface
from shellmodel.surface.mesh import Sizing
from shellmodel.surface.shapes import icosahedron
from shellmodel.surface.smooth.vectors import degrees_between
from shellmodel.surface.topology import area, area_vectors, enclosed_volume

SPHERE = np.polynomial.Polynomial([1.0])
RED_CELL = np.polynomial.Polynomial([0.81, 7.83, -4.39]) / 7.82


def globe(height, frequency):
    """Facets on z = ±√(1 − ρ²) height(ρ²)."""
    points, triangles = geodesic_sphere(frequency)
    points[:, 2] *= height(1 - points[:, 2] ** 2)
    return points, triangles


def exact_measures(height):
    """Area, volume and ∫H² of the surface of revolution, as integrals along its meridian."""
    z = np.polynomial.Polynomial([0, 1]) * height(np.polynomial.Polynomial([1, 0, -1]))

    def densities(u):
        r, c = np.sin(u), np.cos(u)
        dz, ddz = -r * z.deriv()(c), r**2 * z.deriv(2)(c) - c * z.deriv()(c)
        speed = np.hypot(c, dz)
        H = (c * ddz + r * dz) / speed**3 + dz / (r * speed)
        return 2 * np.pi * r * speed, -np.pi * r**2 * dz, 2 * np.pi * r * speed * H**2

    return np.array([quad(lambda u, i=i: densities(u)[i], 0, np.pi, epsrel=1e-12)[0] for i in range(3)])


def measures(surface, rule=6):
    """The same, by a Gauss rule on each patch and central differences."""
    nodes, weights = np.polynomial.legendre.leggauss(rule)
    cells, h, total = np.arange(len(surface.outline.triangles)), 3e-4, np.zeros(3)
    for i, j in np.ndindex(rule, rule):
        u = (1 + nodes[i]) / 2
        v = (1 - u) * (1 + nodes[j]) / 2

        def x(du, dv, u=u, v=v):
            at = [1 - u - v - h * (du + dv), u + h * du, v + h * dv]
            return surface._position(cells, np.tile(at, (len(cells), 1)))

        o, e, w, n, s = x(0, 0), x(1, 0), x(-1, 0), x(0, 1), x(0, -1)
        xu, xv = (e - w) / (2 * h), (n - s) / (2 * h)
        xuu, xvv = (e + w - 2 * o) / h**2, (n + s - 2 * o) / h**2
        xuv = ((x(1, 1) + x(-1, -1) - 2 * o) / h**2 - xuu - xvv) / 2
        normal = np.cross(xu, xv)
        J = np.linalg.norm(normal, axis=1)
        E, F, G = (np.vecdot(a, b)[:, None] for a, b in ((xu, xu), (xu, xv), (xv, xv)))
        H = np.vecdot(G * xuu - 2 * F * xuv + E * xvv, normal) / J**3
        total += weights[i] * weights[j] * (1 - u) / 4 * np.array([J, np.vecdot(o, normal) / 3, J * H**2]).sum(axis=1)
    return total


def errors(height, frequency, rule):
    return measures(from_triangles(*globe(height, frequency)), rule) / exact_measures(height) - 1


def widest_hinge(mesh):
    return degrees_between(*area_vectors(mesh.points, mesh.triangles)[hinges(mesh.triangles).T // 3]).max()


def test_the_closed_forms_are_those_of_a_sphere():
    assert exact_measures(SPHERE) == pytest.approx(np.pi * np.array([4, 4 / 3, 16]), rel=1e-10)


@pytest.mark.parametrize(
    ("height", "rule", "bounds"), [(SPHERE, 12, [5e-7, 1e-6, 1e-6]), (RED_CELL, 6, [2e-5, 4e-6, 1e-3])]
)
def test_area_volume_and_bending_converge(height, rule, bounds):
    coarse, fine = np.abs(errors(height, 5, rule)), np.abs(errors(height, 10, rule))
    assert (fine < bounds).all(), fine
    assert (np.log2(coarse / fine) > [3, 3, 1.8]).all(), np.log2(coarse / fine)


def test_there_are_no_kinks_between_patches():
    surface = from_triangles(*globe(RED_CELL, 5))
    triangles, normals = surface.outline.triangles, []
    for sides, t in zip(hinges(triangles).T, (0.4, 0.6), strict=True):
        at = (1 - t) * np.eye(3)[sides % 3] + t * np.eye(3)[(sides + 1) % 3]
        p, q, r = (surface._position(sides // 3, at + 1e-7 * (corner - at)) for corner in np.eye(3))
        normals.append(np.cross(q - p, r - p))
    assert widest_hinge(surface.outline) > 25
    assert degrees_between(*normals).max() < 0.02


@pytest.mark.parametrize("noise", [0, 0.004])
def test_rough_vertices_are_pointed_out(noise, caplog):
    points, triangles = globe(RED_CELL, 8)
    from_triangles(points + noise * np.random.default_rng(0).normal(size=points.shape), triangles)
    assert ("ripples" in caplog.text) == (noise > 0)


def test_a_real_red_cell_is_the_shape_of_evans_and_fung(data):
    surface = read_surface(data / "meshes" / "corpuscles_rbc498.ply", scale=1 / 3.91)
    assert (np.abs(measures(surface) / exact_measures(RED_CELL) - 1) < [0.003, 0.005, 0.03]).all()


@given(st.integers(0, 1000), st.sampled_from([1e-6, 1.0, 3.91]))
def test_irregular_facets_of_a_sphere_give_the_sphere(seed, radius):
    random = np.random.default_rng(seed)
    points = Rotation.random(rng=random).apply(geodesic_sphere(4)[0] + random.uniform(-0.05, 0.05, (162, 3)))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    mesh = from_triangles(radius * points, ConvexHull(points).simplices).mesh(Sizing(radius), 3)
    assert np.abs(np.linalg.norm(mesh.nodes, axis=2) / radius - 1).max() < 5e-4


def test_a_flat_disc_stays_exactly_flat_and_gets_a_round_rim():
    angles = np.cumsum(np.tile([0.8, 1.2], 8)) * np.pi / 8
    points = np.vstack([[0, 0], np.column_stack([np.cos(angles), np.sin(angles)])])
    surface = from_triangles(np.column_stack([points, np.full(17, 0.3)]), Delaunay(points).simplices)
    mesh = surface.mesh(Sizing(0.1), 3)
    assert (mesh.nodes[..., 2] == 0.3).all()
    assert np.abs(np.linalg.norm(mesh.points[mesh.edges["rim"], :2], axis=2) - 1).max() < 2e-6


@pytest.mark.parametrize("sides", [3, 4, 6, 12])
def test_a_polygon_keeps_its_corners(sides):
    corners = np.exp(2j * np.pi * np.arange(sides + 1) / sides)
    rim = np.linspace(corners[:-1], corners[1:], 3, endpoint=False).T.ravel()
    fan = [[len(rim), i, (i + 1) % len(rim)] for i in range(len(rim))]
    mesh = from_triangles(np.append(rim, 0).view(float).reshape(-1, 2), fan).mesh(Sizing(0.1), 1)
    assert area(mesh.points, mesh.triangles) == pytest.approx(sides / 2 * np.sin(2 * np.pi / sides), rel=1e-12)


@pytest.mark.parametrize(
    ("corners", "volume"), [(np.array(list(np.ndindex(2, 2, 2))), 1), (np.vstack([np.eye(3), -np.eye(3)]), 4 / 3)]
)
def test_a_cube_and_an_octahedron_keep_their_creases(corners, volume):
    surface = from_triangles(corners, ConvexHull(corners).simplices)
    mesh = surface.mesh(Sizing(0.2), 1)
    assert enclosed_volume(mesh.points, mesh.triangles) == pytest.approx(volume, rel=1e-12)
    assert "kept 12 edges sharp, as creases" in surface.repairs


def test_flat_faces_keep_even_gentle_creases():
    facets = icosahedron(1.0).mesh(Sizing(1 / 3), 1)
    mesh = from_triangles(facets.points, facets.triangles).mesh(Sizing(0.1), 1)
    assert enclosed_volume(mesh.points, mesh.triangles) == pytest.approx(5 * (3 + np.sqrt(5)) / 12, rel=1e-12)


def test_a_can_gets_a_round_wall_and_keeps_flat_lids():
    ring = np.exp(2j * np.pi * np.arange(16) / 16)
    points = np.array([(w.real, w.imag, z) for w in [*ring, 0] for z in (0, 3)])
    wall = [[[2 * i, 2 * j, 2 * i + 1], [2 * j, 2 * j + 1, 2 * i + 1]] for i, j in enumerate(np.roll(range(16), -1))]
    lids = [[[2 * i + k, 2 * j + k, 32 + k] for k in (0, 1)] for i, j in enumerate(np.roll(range(16), -1))]
    surface = from_triangles(points, np.reshape(wall + lids, (-1, 3)))
    assert measures(surface)[:2] == pytest.approx([8 * np.pi, 3 * np.pi], rel=1e-3)
    z = surface.mesh(Sizing(0.3), 2).nodes[..., 2]
    assert (z.min(), z.max()) == pytest.approx((0, 3), abs=1e-12)


def test_the_boundary_of_an_octant_stays_in_its_planes():
    facets = from_triangles(np.eye(3), [[0, 1, 2]], smooth=False).lattice(np.sqrt(2) / 8)
    mesh = from_triangles(facets.points / np.linalg.norm(facets.points, axis=1)[:, None], facets.triangles).lattice(
        0.05
    )
    assert np.abs(mesh.points[mesh.edges["rim"]]).min(axis=2).max() < 1e-14
    assert np.abs(np.linalg.norm(mesh.points, axis=1) - 1).max() < 1e-4


def test_a_thin_facet_beside_a_hole_is_not_folded_over():
    inner = np.exp(2j * np.pi * np.arange(12) / 12)
    outer = inner * np.exp(1j * np.pi / 12) * np.where(np.arange(12) == 0, 0.99, 1.4)
    triangles = [row for i in range(12) for j in [(i + 1) % 12] for row in ([i, 12 + i, j], [j, 12 + i, 12 + j])]
    surface = from_triangles(np.append(inner, outer).view(float).reshape(-1, 2), triangles)
    mesh = surface.lattice(0.05)
    assert (area_vectors(mesh.points, mesh.triangles)[:, 2] > 0).all()
    assert any("flat" in repair for repair in surface.repairs)


if __name__ == "__main__":
    for name, height in (("sphere", SPHERE), ("red cell", RED_CELL)):
        for frequency in (5, 10, 20):
            print(name, 20 * frequency**2, *(f"{error:+.1e}" for error in errors(height, frequency, 16)), sep=" | ")

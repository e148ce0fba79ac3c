import math

import basix
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

from shellmodel.errors import InputError
from shellmodel.surface.mesh import Focus, Sizing, node_weights
from shellmodel.surface.shapes import cylinder, disc, icosahedron, rectangle, red_cell, sphere
from shellmodel.surface.topology import area_vectors, boundary_edges, edge_keys, enclosed_volume, unique_edges

# A shape at any scale, its Euler characteristic, and a point of it.
SHAPES = {
    "rectangle": (lambda s: rectangle(2 * s, 1.5 * s, lattice_angle=17), 1, (0.7, 0.4, 0)),
    "disc": (lambda s: disc(s, lattice_angle=40), 1, (0.6, 0.8, 0)),
    "tube": (lambda s: cylinder(s, 2 * s, lattice_angle=30), 0, (1, 0, -1)),
    "roof": (lambda s: cylinder(s, 2 * s, arc=100, lattice_angle=5), 1, (1, 0, 1)),
    "sphere": (lambda s: sphere(s), 2, (1, 0, 0)),
    "cap": (lambda s: sphere(s, polar_angles=(0, 125)), 1, (0.6, 0, 0.8)),
    "bowl": (lambda s: sphere(s, polar_angles=(90, 180)), 1, (0, 0, -1)),
    "zone": (lambda s: sphere(s, polar_angles=(18, 90)), 0, (0, 1, 0)),
    "icosahedron": (lambda s: icosahedron(s), 2, (0, 0, 0.951)),
    "red_cell": (lambda s: red_cell(s), 2, (-1, 0, 0)),
}
TRIANGLE = basix.CellType.triangle
ROUND = ["disc", "sphere", "red_cell"]
sizes = st.floats(0.15, 0.38)


def pipette(scale=1.0, aspect=3.0, height=0.1):
    return Focus((0, 0, height * scale), lambda d: 0.02 * scale + 0.3 * abs(d - 0.3 * scale), aspect)


def point_force(at, scale=1.0):
    return Focus(tuple(scale * np.array(at)), lambda d: 0.03 * scale + 0.4 * d)


def meshes_of(name, size, scale=1.0, degree=1):
    make, _, at = SHAPES[name]
    foci = {"plain": (), "force": (point_force(at, scale),)} | ({"pipette": (pipette(scale),)} if name in ROUND else {})
    meshes = {kind: make(scale).mesh(Sizing(size * scale, some), degree) for kind, some in foci.items()}
    return meshes | {"lattice": make(scale).lattice(size * scale)}


def position_and_tangents(mesh, points):
    """On the curved cells, by Basix's own element."""
    element = basix.create_element(basix.ElementFamily.P, TRIANGLE, mesh.degree, basix.LagrangeVariant.equispaced)
    return element.tabulate(1, points)[:, None, :, :, 0] @ mesh.nodes


def angles(mesh):
    corners = basix.geometry(TRIANGLE)
    _, *tangents = position_and_tangents(mesh, corners)
    a, b = (np.einsum("ik,kcix->cix", np.roll(corners, step, axis=0) - corners, tangents) for step in (1, 2))
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=2), np.sum(a * b, axis=2)))


def area_and_volume(mesh):
    points, weights = basix.make_quadrature(TRIANGLE, 8)
    x, dx, dy = position_and_tangents(mesh, points)
    normal = np.cross(dx, dy)
    return np.sum(weights * np.linalg.norm(normal, axis=2)), np.sum(weights * np.sum(x * normal, axis=2)) / 3


def is_symmetric(mesh, matrix, centre=(0, 0, 0)):
    cells, nodes = mesh.points[mesh.triangles].mean(axis=1) - centre, mesh.nodes.reshape(-1, 3) - centre
    return all(KDTree(x).query(x @ matrix)[0].max() < 1e-12 * abs(x).max() for x in (cells, nodes))


def mirror(axis):
    return np.diag(np.where(np.arange(3) == axis, -1.0, 1.0))


def turn(order):
    c, s = math.cos(2 * math.pi / order), math.sin(2 * math.pi / order)
    return np.array([[c, s, 0], [-s, c, 0], [0, 0, 1]])


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("size", [0.125, 0.31])
def test_meshes_are_conforming_oriented_and_well_shaped(name, size):
    for kind, mesh in meshes_of(name, size, degree=3).items():
        edges, _ = unique_edges(mesh.triangles)
        assert len(mesh.points) - len(edges) + len(mesh.triangles) == SHAPES[name][1]
        directed = mesh.triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)
        assert len(np.unique(directed, axis=0)) == len(directed)

        rim = sorted(edge_keys(boundary_edges(mesh.triangles)))
        assert sorted(edge_keys(mesh.edges.get("rim", edges[:0]))) == rim
        sides = [key for side, pairs in mesh.edges.items() if side != "rim" for key in edge_keys(pairs)]
        assert sorted(sides) == ([] if name == "disc" else rim)

        # Neighbours agree on their edge's nodes, or else more nodes would be distinct.
        nodes = mesh.nodes.reshape(-1, 3)
        distinct = np.sum(1 / KDTree(nodes).query_ball_point(nodes, 1e-12, return_length=True))
        inner = (mesh.degree - 1) * len(edges) + (mesh.degree == 3) * len(mesh.triangles)
        assert round(distinct) == len(mesh.points) + inner

        normals = area_vectors(mesh.points, mesh.triangles)
        outward = {"rectangle": [0, 0, 1], "disc": [0, 0, 1], "red_cell": mesh.nodes.mean(axis=1) * [0, 0, 1]}
        outward |= dict.fromkeys(["tube", "roof"], mesh.nodes.mean(axis=1) * [0, 1, 1])
        assert (np.sum(normals * outward.get(name, mesh.nodes.mean(axis=1)), axis=1) > 0).all()
        assert (abs(np.sum(normals * mesh.bonds, axis=1)) < 0.2 * np.linalg.norm(normals, axis=1)).all()
        # Graded rings are thin by design: a right triangle of aspect 4 has an angle of 14°.
        assert angles(mesh).min() > {"plain": 28, "lattice": 21, "force": 18, "pipette": 14}[kind]
        assert angles(mesh).max() < 130


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("size", [0.125, 0.2, 1 / 3])
def test_a_shape_in_metres_gets_the_mesh_of_that_in_micrometres(name, size):
    for large, small in zip(meshes_of(name, size).values(), meshes_of(name, size, 1e-6).values(), strict=True):
        np.testing.assert_array_equal(large.triangles, small.triangles)
        assert abs(large.points - 1e6 * small.points).max() < 1e-9


@pytest.mark.parametrize("name", [name for name in SHAPES if name not in ("rectangle", "icosahedron")])
@pytest.mark.parametrize(("degree", "order"), [(1, 2), (2, 4), (3, 4)])
def test_area_converges_at_the_order_of_the_cells(name, degree, order):
    shape = SHAPES[name][0](1.0)
    meshes = [shape.mesh(Sizing(size), degree) for size in (0.12, 0.06)]
    coarse, fine = (abs(area_and_volume(mesh)[0] / shape.area - 1) for mesh in meshes)
    observed = 2 * math.log(coarse / fine) / math.log(len(meshes[1].triangles) / len(meshes[0].triangles))
    assert observed > order - 0.4
    assert fine < (2e-3 if degree == 1 else 2e-6)


@pytest.mark.parametrize("foci", [(), (pipette(),), (pipette(), point_force((0, 0.6, -0.8)))])
def test_a_sphere_has_its_nodes_on_it_and_its_volume(foci):
    mesh = sphere(1.0).mesh(Sizing(0.15, foci), 3)
    assert abs(np.linalg.norm(mesh.nodes, axis=2) - 1).max() < 1e-14
    assert area_and_volume(mesh) == pytest.approx((4 * math.pi, 4 * math.pi / 3), rel=1e-5)


def test_the_red_cell_is_that_of_evans_and_fung():
    cell = red_cell(3.91)
    mesh = cell.mesh(Sizing(0.3), 3)
    s2 = np.sum(mesh.nodes[..., :2] ** 2, axis=2) / 3.91**2
    assert abs((2 * mesh.nodes[..., 2]) ** 2 - (1 - s2) * (0.81 + 7.83 * s2 - 4.39 * s2**2) ** 2).max() < 1e-12
    # The volume 2π R² ∫ s t(s) ds, term by term.
    volume = 2 * math.pi * 3.91**2 * (0.81 / 3 + 7.83 * 2 / 15 - 4.39 * 8 / 105)
    assert area_and_volume(mesh) == pytest.approx((134.0897, volume), rel=1e-5)
    assert cell.area == pytest.approx(134.0897, rel=1e-6)


def test_the_icosahedron_is_regular_and_its_guess_is_round():
    shape = icosahedron(2.0)
    mesh = shape.mesh(Sizing(0.4), 2)
    assert len(mesh.triangles) == 20 * 5**2
    assert angles(mesh) == pytest.approx(60)
    assert enclosed_volume(mesh.points, mesh.triangles) == pytest.approx(5 / 12 * (3 + math.sqrt(5)) * 2**3)
    assert mesh.points[mesh.points[:, 2].argmax()] == pytest.approx([0, 0, 2 * math.sin(2 * math.pi / 5)])
    assert 4 * math.pi * np.sum(mesh.guess**2, axis=2) == pytest.approx(area_and_volume(mesh)[0])
    assert len(shape.lattice(2 / 7.3).triangles) == 20 * 7**2


def test_a_rectangle_has_the_stated_number_of_cells():
    assert len(rectangle(1, 1).mesh(Sizing(1 / 32), 2).triangles) == 2048
    assert len(rectangle(0.9, 2.1).mesh(Sizing(0.3), 1).triangles) == 2 * 3 * 7
    assert len(rectangle(1, 2).mesh(Sizing(0.3), 1).triangles) == 2 * 4 * 7
    assert len(rectangle(1, 1).mesh(Sizing(5), 1).triangles) == 2


@pytest.mark.parametrize(
    ("shape", "centre", "axes"),
    [
        (rectangle(2, 1), (1, 0.5, 0), (0, 1)),
        (cylinder(1, 2, arc=70), (1, 0, 1), (0, 1)),
        (cylinder(1, 2), (1, 0, 0), (0, 1, 2)),
    ],
)
def test_sheets_are_mirror_symmetric(shape, centre, axes):
    graded = (point_force(centre),) * (len(axes) == 2)
    for foci in (), graded:
        mesh = shape.mesh(Sizing(0.25, foci), 3)
        assert all(is_symmetric(mesh, mirror(axis), centre) for axis in axes)


@given(st.sampled_from(ROUND), st.floats(0.1, 2))
def test_uniform_meshes_are_mirror_symmetric_with_vertices_on_the_axes(name, size):
    mesh = SHAPES[name][0](1.0).mesh(Sizing(size), 2)
    assert all(is_symmetric(mesh, matrix) for matrix in (mirror(0), mirror(1), mirror(2), turn(4)))
    assert KDTree(mesh.points).query(np.eye(3)[:2])[0].max() < 1e-12
    assert angles(mesh).min() > 28


@given(st.sampled_from(ROUND), sizes, st.sampled_from([12, 13]), st.floats(1, 8))
def test_pipette_meshes_are_exactly_cyclic(name, size, order, aspect):
    mesh = SHAPES[name][0](1.0).mesh(Sizing(size, (pipette(aspect=aspect),), order), 3)
    assert is_symmetric(mesh, turn(order))
    assert is_symmetric(mesh, mirror(1))
    assert np.sum(mesh.triangles == 0) == order
    assert angles(mesh).max() < 135


def test_rings_follow_the_focus_and_lie_on_circles():
    focus = Focus((0, 0, 0), lambda d: 1e-3 + 0.2 * abs(d - 1), aspect=4)
    mesh = disc(50.0).mesh(Sizing(8, (focus,)), 3)
    radii = np.linalg.norm(mesh.nodes, axis=2)
    rings = np.unique(radii[:, :3].round(9))
    ratio = np.diff(rings) / np.minimum(focus.size((rings[1:] + rings[:-1]) / 2), 8)
    assert 0.9 < ratio.min() <= ratio.max() < 1.1
    assert np.ptp(radii[:, 1:5], axis=1).max() < 1e-12


@pytest.mark.parametrize("name", SHAPES)
def test_a_point_force_lies_in_the_finest_cells(name):
    plain, graded, *_ = meshes_of(name, 0.3).values()
    corners = graded.points[graded.triangles]
    cell = corners[np.linalg.norm(corners.mean(axis=1) - SHAPES[name][2], axis=1).argmin()]
    assert np.linalg.norm(cell - np.roll(cell, 1, axis=0), axis=1).max() < 1.45 * 0.045
    assert len(graded.triangles) < len(plain.triangles) + 600


@pytest.mark.parametrize(
    ("shape", "sides"),
    [
        (rectangle(2, 3), {"left": (0, 0), "right": (0, 2), "bottom": (1, 0), "top": (1, 3)}),
        (cylinder(2, 3, arc=60), {"left": (0, 0), "right": (0, 3), "bottom": (1, -1), "top": (1, 1)}),
        (cylinder(2, 3), {"left": (0, 0), "right": (0, 3)}),
        (sphere(2, polar_angles=(60, 120)), {"top": (2, 1), "bottom": (2, -1)}),
        (sphere(2, polar_angles=(0, 60)), {"bottom": (2, 1)}),
    ],
)
def test_edges_lie_where_their_names_say(shape, sides):
    for mesh in shape.outline, shape.lattice(0.21), shape.mesh(Sizing(0.5, (point_force((1, 1, 1)),)), 2):
        assert set(mesh.edges) == {"rim", *sides}
        for name, (axis, value) in sides.items():
            assert abs(mesh.points[mesh.edges[name], axis] - value).max() < 1e-14


def test_bonds_are_turned_about_the_normal():
    mesh = cylinder(1, 1, arc=2, lattice_angle=30).mesh(Sizing(0.1), 2)
    assert abs(mesh.bonds - [math.sqrt(3) / 2, 0.5, 0]).max() < 0.01
    mesh = sphere(1, lattice_angle=90).mesh(Sizing(0.2), 1)
    east = np.cross([0, 0, 1], mesh.nodes.mean(axis=1))
    assert np.min(np.sum(mesh.bonds * east, axis=1) / np.linalg.norm(east, axis=1)) > 0.99


@given(st.floats(1, 3), st.floats(0.05, 1 / 3), st.floats(-90, 90), st.booleans())
def test_a_flat_lattice_is_perfect_but_for_a_strip(width, spacing, angle, round_):
    shape = disc(width / 2, lattice_angle=angle) if round_ else rectangle(width, 1, lattice_angle=angle)
    mesh = shape.lattice(spacing)
    x, y, _ = mesh.points.T
    depth = width / 2 - np.hypot(x, y) if round_ else np.min([x, y, width - x, 1 - y], axis=0)
    assert abs(depth[mesh.edges["rim"]]).max() < 1e-12
    edges, _ = unique_edges(mesh.triangles)
    a, b = (x + 1j * y)[edges[(depth[edges] > 2.01 * spacing).all(axis=1)].T]
    assert ((b - a) / spacing * np.exp(-1j * math.radians(angle))) ** 6 == pytest.approx(1, rel=1e-8)
    assert angles(mesh).min() > 21
    sides = len(mesh.edges["rim"])
    polygon = sides * (width / 2) ** 2 * math.sin(2 * math.pi / sides) / 2 if round_ else width
    assert area_and_volume(mesh)[0] == pytest.approx(polygon, rel=1e-10)


def test_a_disc_keeps_the_sixfold_symmetry_of_its_lattice():
    assert all(is_symmetric(disc(1.0).lattice(spacing), turn(6)) for spacing in (0.05, 0.1, 0.13, 0.25))


@pytest.mark.parametrize(("angle", "moves"), [(0, False), (30, False), (11, True)])
def test_a_lattice_closes_round_a_tube_without_a_seam(angle, moves, caplog):
    mesh = cylinder(1, 2, lattice_angle=angle).lattice(0.1)
    x, y, z = mesh.points.T
    edges, _ = unique_edges(mesh.triangles)
    a, b = edges[(abs(x[edges] - 1) < 0.88).all(axis=1)].T
    unrolled = x[b] - x[a] + 1j * np.angle((z + 1j * y)[b] / (z + 1j * y)[a])
    assert abs(unrolled) == pytest.approx(0.1, rel=0.02)
    direction = np.exp(1j * np.arccos(mesh.bonds[0, 0]))
    assert (unrolled / abs(unrolled[0]) / direction) ** 6 == pytest.approx(1, rel=1e-8)
    assert ("lattice angle" in caplog.text) == moves


@pytest.mark.parametrize("shape", [sphere(3.0), red_cell(3.91)])
def test_closed_lattices_are_nearly_equilateral(shape):
    mesh = shape.lattice(0.2)
    assert np.bincount(np.bincount(mesh.triangles.ravel()))[5] == 12
    assert 50 < angles(mesh).min() < angles(mesh).max() < 75
    assert len(mesh.triangles) * math.sqrt(3) / 4 * 0.2**2 == pytest.approx(shape.area, rel=0.06)


def test_shapes_measure_themselves():
    assert rectangle(3, 4).diameter == pytest.approx(5)
    assert sphere(1e-6).diameter == pytest.approx(2e-6 * math.sqrt(3), rel=1e-12, abs=0)
    shapes = {name: make(1.0) for name, (make, _, _) in SHAPES.items()}
    assert [name for name in shapes if shapes[name].closed] == ["sphere", "icosahedron", "red_cell"]
    assert [name for name in shapes if shapes[name].crystalline] == ["rectangle", "disc", "tube", "roof", "icosahedron"]
    assert all(200 < len(shape.outline.triangles) < 2000 for shape in shapes.values())


def test_nodes_of_flat_cells_are_in_the_order_of_basix():
    mesh = rectangle(1, 2).mesh(Sizing(0.5, (point_force((0.3, 0.3, 0)),)), 3)
    assert abs(mesh.nodes - node_weights(3) @ mesh.points[mesh.triangles]).max() < 1e-14
    assert area_and_volume(mesh)[0] == pytest.approx(2, rel=1e-12)


@pytest.mark.parametrize(
    ("make", "key"),
    [
        (lambda: rectangle(1, 0), "surface.height"),
        (lambda: disc(-1), "surface.radius"),
        (lambda: disc(1, lattice_angle=math.nan), "surface.lattice_angle"),
        (lambda: cylinder(1, math.inf), "surface.length"),
        (lambda: cylinder(1, 1, arc=361), "surface.arc"),
        (lambda: sphere(1, polar_angles=(90, 18)), "surface.polar_angles"),
        (lambda: sphere(1, polar_angles=(90,)), "surface.polar_angles"),
        (lambda: icosahedron(math.nan), "surface.edge"),
        (lambda: red_cell(0), "surface.radius"),
        (lambda: disc(1).lattice(0), "--lattice"),
        (lambda: rectangle(10, 1).lattice(0.4), "--lattice"),
        *[(lambda make=make: make(1.0).lattice(0.7), "--lattice") for make, _, _ in SHAPES.values()],
    ],
)
def test_bad_sizes_are_refused(make, key):
    with pytest.raises(InputError) as refusal:
        make()
    assert refusal.value.key == key

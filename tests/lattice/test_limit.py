"""The lattice sum against the integral of the continuum density, with which it shares only the bond potential."""

from functools import cache

import numpy as np
import pytest
from scipy.special import roots_sh_legendre

from shellmodel.lattice import Lattice
from shellmodel.material import Harmonic, Network
from tests.lattice.builders import BONDS, RHOMBUS, grid, icosahedron, rhombus

D, AREA_MODULUS = 0.1, 0.7
SIZES = np.array([16, 32, 64])


def deformed(u, v):
    """Stretches the bonds by 0.85 to 1.5, with shear, twist and both signs of curvature."""
    radius, angle = 1 + 0.3 * v, 1.35 * u + 0.1 * v
    return np.stack(
        [radius * np.sin(angle), 0.8 * v + 0.15 * np.sin(u * v), radius * np.cos(angle) + 0.4 * u * v], axis=-1
    )


def flat(u, v):
    return np.stack([u, v, 0 * u], axis=-1)


def rolled(u, v):
    """An isometry of the plane, about an axis that is oblique to the bonds."""
    around, along = 0.8 * u + 0.6 * v, 0.8 * v - 0.6 * u
    return np.stack([np.sin(1.5 * around) / 1.5, along, -np.cos(1.5 * around) / 1.5], axis=-1)


def fundamental_forms(f, u, v, step=1e-4):
    """I and II as (11, 22, 12), by central differences."""

    def at(i, j):
        return f(u + i * step, v + j * step)

    fu, fv = (at(1, 0) - at(-1, 0)) / (2 * step), (at(0, 1) - at(0, -1)) / (2 * step)
    fuu, fvv = at(1, 0) - 2 * at(0, 0) + at(-1, 0), at(0, 1) - 2 * at(0, 0) + at(0, -1)
    fuv = (at(1, 1) - at(1, -1) - at(-1, 1) + at(-1, -1)) / 4
    normal = np.cross(fu, fv)
    normal /= np.linalg.norm(normal, axis=-1, keepdims=True)
    return np.vecdot([fu, fv, fu], [fu, fv, fv]).T, np.vecdot([fuu, fvv, fuv], normal).T / step**2


def integral(network, f, rest=flat, triangle=False):
    """∫ W over the rhombus, or over its first triangle."""
    nodes, weights = roots_sh_legendre(14)
    a, b = (np.ravel(axis) for axis in np.meshgrid(nodes, nodes))
    reach = 1 - a if triangle else 1
    u, v = (np.column_stack([a, reach * b]) @ RHOMBUS).T
    density = network.moduli(*fundamental_forms(f, u, v), fundamental_forms(rest, u, v)[1]).energy
    return np.sqrt(3) / 2 * (np.outer(weights, weights).ravel() * reach) @ density


def lattice_sum(n, f, bond, D, rest=flat, **options):
    points, triangles = rhombus(n)
    u, v, _ = points.T
    return Lattice(rest(u, v), triangles, bond, D, **options).energy(f(u, v))


def assert_tends_to(limit, sums, order=1):
    """Halving the spacing shrinks the error at this order or better, and extrapolation leaves almost none."""
    errors = np.array(sums) / limit - 1
    observed = np.log2(np.abs(errors[:-1] / errors[1:]))
    extrapolated = errors @ [1, -6, 8] / 3
    assert observed.min() > order - 0.1, f"observed orders {observed}, from errors {errors}"
    assert abs(extrapolated) < 2e-5, f"extrapolated error {extrapolated}"


@cache
def sums(name, rest_curvature, area_modulus):
    options = {"rest_curvature": rest_curvature, "local_area_modulus": area_modulus, "boundary_weight": 0.5}
    return [lattice_sum(n, deformed, BONDS[name], D, rolled, **options) for n in SIZES]


@pytest.mark.parametrize("area_modulus", [0.0, AREA_MODULUS])
@pytest.mark.parametrize("rest_curvature", ["flat", "reference"])
@pytest.mark.parametrize("name", BONDS)
def test_the_sum_tends_to_the_integral(name, rest_curvature, area_modulus):
    network = Network(BONDS[name], D, local_area_modulus=area_modulus, rest_curvature=rest_curvature)
    limit = integral(network, deformed, rolled if rest_curvature == "reference" else flat)
    assert_tends_to(limit, sums(name, rest_curvature, area_modulus))


@pytest.mark.parametrize(
    "wrong",
    [{"bond": Harmonic(1.3 * 1.002)}, {"D": D * 1.002}, {"local_area_modulus": AREA_MODULUS * 1.002}],
    ids=lambda wrong: next(iter(wrong)),
)
def test_a_coefficient_wrong_by_a_fifth_of_a_percent_fails_that_check(wrong):
    right = {"bond": BONDS["harmonic"], "D": D, "local_area_modulus": AREA_MODULUS}
    limit = integral(Network(**right | wrong), deformed)
    with pytest.raises(AssertionError, match="error"):
        assert_tends_to(limit, sums("harmonic", "flat", AREA_MODULUS))


@pytest.mark.parametrize(("weight", "order"), [(1.0, 1), (0.5, 2)])
def test_half_bonds_on_the_boundary_remove_the_leading_error_of_stretching(weight, order):
    bond = BONDS["harmonic"]
    limit = integral(Network(bond, D), deformed) * 2 - integral(Network(bond, 2 * D), deformed)
    assert_tends_to(limit, [lattice_sum(n, deformed, bond, 0.0, boundary_weight=weight) for n in SIZES], order)


@pytest.mark.parametrize("name", BONDS)
def test_small_strain_gives_equal_lame_constants(name):
    """Bonds W(l/r) with no factor r², at the strain e = r E, tend to μ tr E² + λ/2 (tr E)², λ = μ = √3 W''(1)/4."""
    bond, gradient = BONDS[name], np.array([[0.03, 0.05, 0], [-0.01, -0.02, 0], [0, 0, 0]])
    E, step = (gradient + gradient.T) / 2, 1e-4
    stiffness = bond.energy(1 + step * np.array([-1, 0, 1])) @ [1, -2, 1] / step**2
    limit = np.sqrt(3) / 2 * np.sqrt(3) / 4 * stiffness * (np.trace(E @ E) + np.trace(E) ** 2 / 2)
    scaled = [
        n**2 * lattice_sum(n, lambda u, v, n=n: flat(u, v) @ (np.eye(3) + gradient / n), bond, 0.0) for n in SIZES
    ]
    assert_tends_to(limit, scaled)


def test_a_rolled_lattice_has_the_energy_of_a_cylinder_with_its_finite_correction():
    """Rows of bonds along the axis of a unit cylinder, with N equilateral triangles in each unit of length."""
    for rows in 16, 32, 64:
        # One row past the full turn supplies the hinges of the seam.
        steps, triangles = grid(3, rows + 1)
        spacing, angle = 4 / np.sqrt(3) * np.sin(np.pi / rows), 2 * np.pi * steps[:, 1] / rows
        plane = np.column_stack([spacing * steps @ RHOMBUS, np.zeros(len(steps))])
        tube = np.column_stack([plane[:, 0], np.cos(angle), np.sin(angle)])
        per_length = Lattice(plane, triangles, Harmonic(1.0), D).energy(tube) / (3 * spacing)
        N = 2 * rows / spacing
        correction = per_length / (np.sqrt(3) * np.pi * D / 2) - 1
        assert correction == pytest.approx(-np.pi / (4 * np.sqrt(3) * N), rel=2 / N)


def test_a_projected_icosphere_has_the_bending_energy_of_its_map():
    meshes = [icosahedron(n) for n in SIZES]
    spheres = [(points / np.linalg.norm(points, axis=1, keepdims=True), triangles) for points, triangles in meshes]
    energies = [Lattice(points, triangles, Harmonic(1.0), 1.0).energy(points) for points, triangles in spheres]

    def projected(u, v):
        inradius = (3 + np.sqrt(5)) / (4 * np.sqrt(3))
        face = flat(u, v) + np.array([-1 / 2, -np.sqrt(3) / 6, inradius])
        return face / np.linalg.norm(face, axis=-1, keepdims=True)

    twice, once = (integral(Network(Harmonic(1.0), D), projected, triangle=True) for D in (2.0, 1.0))
    assert 20 * (twice - once) == pytest.approx(7.31847, rel=1e-6)
    assert_tends_to(7.31847, energies)

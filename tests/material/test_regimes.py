import math

import numpy as np
import pytest
import ufl
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

from shellmodel.errors import InputError
from shellmodel.material import Density, Harmonic, LennardJones, Network, WlcPow, regimes

SQRT3 = math.sqrt(3)
K, D = 2.0, 0.3
NETWORK = Network(Harmonic(K), D=D)


@pytest.mark.parametrize("network", [NETWORK, Network(WlcPow(3.0), D=D, local_area_modulus=5.0)])
def test_small_strain_constants_are_the_stiffness_at_rest(network):
    constants, moduli = regimes.small_strain(network), network.moduli()
    S = np.linalg.inv(moduli.C)
    assert_allclose(constants, (moduli.C[0, 1], moduli.G12, moduli.kappa_A, 1 / S[0, 0], -S[0, 1] / S[0, 0]), 1e-12)


def test_small_strain_constants_of_springs():
    mu = SQRT3 * K / 4
    assert_allclose(regimes.small_strain(Network(LennardJones(K), D=D)), (mu, mu, 2 * mu, 2 * K / SQRT3, 1 / 3), 1e-12)


@given(st.tuples(*[st.floats(-2, 2)] * 3))
def test_closed_forms_of_an_unstretched_network(curvature):
    moduli, fluid = NETWORK.moduli(curvature=curvature), regimes.fluid_limit(NETWORK).moduli(curvature=curvature)
    assert_allclose([regimes.pure_bending(D, curvature), fluid.energy], moduli.energy, rtol=1e-12, atol=1e-15 * D)
    assert_allclose(regimes.shear_modulus(K, D, curvature), moduli.G12, rtol=1e-11)
    assert_allclose([moduli.kappa_A, moduli.kappa_H], [SQRT3 * K / 2, SQRT3 * D / 2], rtol=1e-11)


def test_curvature_stiffens_shear():
    radius, sphere_along_across = 1.7, np.array([(1, 1, 0), (1, 0, 0), (0, 1, 0)])
    extra = NETWORK.moduli(curvature=-sphere_along_across / radius).G12 - SQRT3 * K / 4
    assert_allclose(extra, SQRT3 * D / radius**2 / np.array([3, 6, 2]), rtol=1e-12)


def test_cylinder_and_sphere_are_integrals_of_the_density():
    radius, I = 1.7, np.array([2.0, 0.8, 0.3])
    cylinder = 2 * math.pi * radius * NETWORK.moduli(curvature=(0, -1 / radius, 0)).energy
    sphere = 4 * math.pi * radius**2 * regimes.fluid_limit(NETWORK).moduli(I, -I / radius).energy / math.sqrt(1.51)
    assert_allclose([regimes.cylinder_energy(D, radius), regimes.sphere_energy(D)], [cylinder, sphere], rtol=1e-13)


def test_a_prism_of_triangles_has_the_correction_of_the_cylinder():
    sides, radius = 200, 1.7
    spacing = 4 / SQRT3 * radius * math.sin(math.pi / sides)
    exact, limit = D * sides / spacing * (1 - math.cos(2 * math.pi / sides)), regimes.cylinder_energy(D, radius)
    corrected = regimes.cylinder_energy(D, radius, triangles=2 * sides * radius / spacing)
    assert_allclose(corrected - limit, exact - limit, rtol=1e-3)


def test_ideal_triangles_have_the_correction_of_the_sphere():
    triangles = 5000
    corner = (math.pi + 4 * math.pi / triangles) / 3  # of a spherical triangle with its share of the area
    hinge = 2 * math.acos(math.cos(corner / 2) / math.sin(math.pi / 3))  # twice its inradius
    exact, limit = 1.5 * triangles * D * (1 - math.cos(hinge)), regimes.sphere_energy(D)
    assert_allclose(regimes.sphere_energy(D, triangles=triangles) - limit, exact - limit, rtol=2e-3)


def test_the_classical_suction_balances_the_tension_at_the_lip():
    mu, radius, length = 3.0, 0.8, 2.0
    sheet = Density(lambda I, II, II0: mu / 2 * (ufl.tr(I) - 2))

    def tension_gradient(r):
        g = 1 + (2 * radius * length - radius**2) / r**2
        N = sheet.moduli((g, 1 / g, 0)).N
        return (N[0] * g - N[1] / g) / r

    tension = quad(tension_gradient, radius, math.inf)[0]
    assert_allclose(regimes.classical_suction(mu, radius, length), 2 * tension / radius, rtol=1e-8)


@pytest.mark.parametrize(
    "call",
    [
        lambda: regimes.classical_suction(1.0, 1.0, [2.0, 0.9]),
        lambda: regimes.sphere_energy(1.0, triangles=0),
        lambda: regimes.pure_bending(1.0, np.eye(2)),
        lambda: regimes.fluid_limit(Network(Harmonic(1.0), D=1.0, rest_curvature="reference")),
    ],
)
def test_a_formula_is_refused_outside_its_regime(call):
    with pytest.raises(InputError):
        call()

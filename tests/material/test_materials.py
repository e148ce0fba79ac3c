import math

import numpy as np
import pytest
import ufl
from numpy.testing import assert_allclose

from shellmodel.errors import InputError
from shellmodel.material import Density, Harmonic, Helfrich, Koiter, Morse, Network, WlcPow, as_material
from shellmodel.material.moduli import symbolic_forms
from shellmodel.material.symbolic import Symbol, evaluate, scalar_form

STATE = (1.3, 0.9, 0.2), (0.7, -0.3, 0.4), (0.2, 0.5, -0.1)


def sheet(I, II, II0, mu=1.0):
    return mu * (ufl.tr(I) + ufl.inner(II - II0, II - II0))


def test_koiter_has_the_stiffness_of_a_plate():
    moduli = Koiter(young=7.0, poisson=0.3, thickness=0.1).moduli((1, 1, 0), STATE[1], STATE[1])
    plane_stress = 7 / (1 - 0.3**2) * np.array([[1, 0.3, 0], [0.3, 1, 0], [0, 0, 0.35]])
    assert_allclose(moduli.C, np.kron(np.diag([0.1, 0.1**3 / 12]), plane_stress), rtol=1e-13)
    assert moduli.energy == 0


def test_helfrich_counts_deformed_area_and_a_sphere_has_positive_curvature():
    I, radius = np.array(STATE[0]), 2.0
    moduli = Helfrich(3.0, spontaneous_curvature=0.4, gaussian_modulus=-1.0).moduli(I, -I / radius)
    assert_allclose(moduli.energy, (1.5 * (1 - 0.4) ** 2 - 1 / 4) * math.sqrt(1.3 * 0.9 - 0.04), rtol=1e-13)
    assert moduli.stretching_energy == 0


def test_a_bare_function_is_a_material():
    moduli = as_material(sheet).moduli(*STATE)
    assert_allclose([moduli.stretching_energy, moduli.energy], [2.2, 2.2 + 0.25 + 0.64 + 0.5], rtol=1e-13)


def test_a_changed_function_is_not_served_from_the_cache():
    modulus = [1.0]
    material = Density(lambda I, II, II0: modulus[0] * ufl.tr(I))
    before = material.moduli().energy
    modulus[0] = 3.0
    assert (before, material.moduli().energy) == (2, 6)


@pytest.mark.parametrize(
    ("compiled", "values"),
    [
        (Network(WlcPow(1.0), D=0.0), {"exponent": 1, "max_stretch": 1.9, "D": 0.3, "local_area_modulus": 2.0}),
        (Network(Morse(1.0), bending_modulus=1.0), {"k": 2.0, "width": 3.0, "bending_modulus": 0.2}),
        (Koiter(1.0, 0.0, 1.0), {"young": 2.0, "poisson": 0.4, "thickness": 0.3}),
        (Helfrich(1.0), {"gaussian_modulus": -0.5, "spontaneous_curvature": 0.3}),
        (Helfrich(D=1.0), {"D": 0.5}),
        (Density(sheet, mu=1.0), {"mu": 4.0}),
    ],
)
def test_one_expression_serves_all_parameter_values(compiled, values):
    symbolic = compiled.replace(**{name: Symbol(9 + i) for i, name in enumerate(compiled.parameters)})
    other = compiled.replace(**values)
    arguments = np.r_[np.ravel(STATE), list(other.parameters.values())][:, None]
    energy = evaluate(scalar_form(symbolic.density(*symbolic_forms())), arguments)[0]
    assert other.parameters == compiled.parameters | values
    assert_allclose(energy, other.moduli(*STATE).energy, rtol=1e-13)
    assert abs(energy / compiled.moduli(*STATE).energy - 1) > 0.01


def test_either_name_sets_the_bending_stiffness():
    kappa = math.sqrt(3)
    assert_allclose(Network(Harmonic(1.0), D=5.0).replace(bending_modulus=kappa).hinge_stiffness, 2)
    assert Network(Harmonic(1.0), bending_modulus=5.0).replace(D=2.0).hinge_stiffness == 2
    fluid, plain = Helfrich(D=5.0).replace(bending_modulus=kappa), Helfrich(5.0).replace(D=2.0)
    assert_allclose([fluid.kappa, fluid.kappa_G, plain.kappa, plain.kappa_G], [kappa, -4 / 3 * kappa, kappa, 0])


def test_compiled_chains_are_not_finite_past_their_length():
    from mpi4py import MPI  # isort: skip
    from dolfinx import fem, mesh

    square = mesh.create_unit_square(MPI.COMM_SELF, 1, 1)
    I = fem.Constant(square, np.eye(2))
    chains = Network(WlcPow(1.0, 2.2, 1), D=0.1, orientation="isotropic")
    symbolic = chains.replace(**{name: fem.Constant(square, float(value)) for name, value in chains.parameters.items()})
    form = fem.form(symbolic.density(I, 0.3 * I) * ufl.dx(square))

    def energy(stretch):
        between_samples = np.array([math.cos(math.pi / 24), math.sin(math.pi / 24)])
        I.value = np.eye(2) + (stretch**2 - 1) * np.outer(between_samples, between_samples)
        return fem.assemble_scalar(form)

    assert_allclose(energy(2.19), chains.moduli(I.value, 0.3 * I.value).energy, rtol=1e-11)
    assert not np.isfinite([energy(2.201), energy(3.0), energy(30.0)]).any()


@pytest.mark.parametrize(
    ("build", "key"),
    [
        (lambda: Harmonic(-1.0), "material.k"),
        (lambda: Harmonic("1"), "material.k"),
        (lambda: Morse(1.0, 0.0), "material.width"),
        (lambda: WlcPow(1.0, 1.0), "material.max_stretch"),
        (lambda: WlcPow(math.nan), "material.shear_modulus"),
        (lambda: Network(Harmonic(1.0)), "material.D"),
        (lambda: Network(Harmonic(1.0), 1.0, bending_modulus=1.0), "material.D"),
        (lambda: Network(Harmonic(1.0), bending_modulus=-1.0), "material.bending_modulus"),
        (lambda: Network(Harmonic(1.0), 1.0, orientation="glass"), "material.orientation"),
        (lambda: Network(Harmonic(1.0), 1.0, rest_curvature="round"), "material.rest_curvature"),
        (lambda: Network(Harmonic(1.0), 1.0).replace(young=1.0), "material.young"),
        (lambda: Koiter(1.0, 0.6, 1.0), "material.poisson"),
        (lambda: Helfrich(D=1.0, gaussian_modulus=0.0), "material.gaussian_modulus"),
        (lambda: Helfrich(1.0, math.inf), "material.spontaneous_curvature"),
        (lambda: Density(lambda I, II, II0: I), "material"),
        (lambda: Density(lambda I: ufl.tr(I)), "material"),
        (lambda: Density(lambda I, II, II0: math.exp(I[0, 0])), "material"),
        (lambda: as_material(Harmonic(1.0)), "material"),
    ],
)
def test_bad_materials_are_refused_with_their_key(build, key):
    with pytest.raises(InputError) as refusal:
        build()
    assert refusal.value.key == key

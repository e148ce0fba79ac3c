import math

import numpy as np
import pytest
import ufl
from numpy.testing import assert_allclose

from shellmodel.errors import InputError
from shellmodel.material import Density, Harmonic, Helfrich, Koiter, Morse, Network, WlcPow

SQRT3 = math.sqrt(3)
NETWORK = Network(Harmonic(1.0), D=0.1)
METRIC, CURVATURE = np.array([1.3, 0.9, 0.2]), np.array([0.7, -0.3, 0.4])
LAST_DIGIT = 0.6e-7  # the check values have seven decimals, for k = 1


@pytest.mark.parametrize(
    ("metric", "curvature", "expected"),
    [
        ((1, 1, 0), (0, 0, 0), (0, 0.8660254, 0.4330127, 0.0866025)),
        ((1, 1, 0), (1, 0, 0), (0.0433013, 0.8660254, 0.4618802, 0.0866025)),
        ((1, 1, 0), (0, 1, 0), (0.0433013, 0.8660254, 0.5196152, 0.0866025)),
        ((1, 1, 0), (1, 1, 0), (0.0577350, 0.8660254, 0.4907477, 0.0866025)),
        ((1, 1, 0), CURVATURE, (0.0496521, 0.8660254, 0.4741763, 0.0866025)),
        (METRIC, CURVATURE, (0.0615747, 0.7414914, 0.4667510, 0.0791941)),
    ],
)
def test_check_values_from_computer_algebra(metric, curvature, expected):
    moduli = NETWORK.moduli(metric, curvature)
    assert_allclose((moduli.energy, moduli.kappa_A, moduli.G12, moduli.kappa_H), expected, rtol=0, atol=LAST_DIGIT)
    assert moduli.definite and not moduli.singular


def test_stress_moment_and_bending_block():
    moduli, (g11, g22, g12) = NETWORK.moduli(METRIC, CURVATURE), METRIC
    assert_allclose(moduli.N, (0.1075538, -0.0658204, 0.0743395), rtol=0, atol=LAST_DIGIT)
    assert_allclose(moduli.M, (0.0572241, -0.0531367, 0.0337213), rtol=0, atol=LAST_DIGIT)
    scale = 0.1 / (2 * SQRT3 * (g11 * g22 - g12**2))
    block = [[g11 + 2 * g22, -g11, -2 * g12], [-g11, 3 * g11, 0], [-2 * g12, 0, (g11 + 3 * g22) / 2]]
    assert_allclose(moduli.C[3:, 3:] / scale, block, rtol=0, atol=1e-13)
    assert_allclose(moduli.kappa_H, scale * (g11 + 2 * g22), rtol=1e-13)


@pytest.mark.parametrize(
    "material",
    [
        Network(WlcPow(1.0), D=0.1, local_area_modulus=2.0),
        Network(Morse(1.0), D=0.1, orientation="isotropic"),
        Koiter(1.0, 0.3, 0.8),
        Helfrich(1.0, 0.4, -0.7),
        Density(lambda I, II, II0: ufl.ln(ufl.det(I)) * ufl.inner(ufl.dev(II - II0), ufl.inv(I)) + abs(I[0, 1]) ** 3),
    ],
)
def test_derivatives_match_finite_differences(material):
    steps = 1e-5 * np.diag([2, 2, 1, 1, 1, 0.5])
    states = np.r_[METRIC, CURVATURE] + np.array([0 * steps, steps, -steps])
    moduli = material.moduli(states[..., :3], states[..., 3:], (0.2, 0.5, -0.1))
    stress, C = np.concatenate([moduli.N, moduli.M], axis=-1), moduli.C[0, 0]
    assert_allclose((moduli.energy[1] - moduli.energy[2]) / 2e-5, stress[0, 0], rtol=0, atol=1e-8 * abs(C).max())
    assert_allclose((stress[1] - stress[2]) / 2e-5, C, rtol=0, atol=1e-8 * abs(C).max())


def test_si_units_give_the_same_moduli():
    k, length = 1.2e-5, 1e-9
    si = Network(Harmonic(k), D=0.1 * k * length**2).moduli(METRIC, CURVATURE / length)
    expected = NETWORK.moduli(METRIC, CURVATURE)
    assert_allclose(
        np.array([si.energy, si.kappa_A, si.G12, si.kappa_H / length**2]) / k,
        [expected.energy, expected.kappa_A, expected.G12, expected.kappa_H],
        rtol=1e-12,
    )
    assert si.definite and not si.singular


def test_singular_states_give_what_is_defined():
    limp = Network(Harmonic(1.0), D=0.0).moduli(curvature=CURVATURE)
    assert limp.singular and not limp.definite
    assert_allclose([limp.kappa_A, limp.G12, limp.kappa_H], [SQRT3 / 2, SQRT3 / 4, 0], rtol=1e-13)

    fluid = Helfrich(2e-19).moduli()
    assert fluid.singular and np.isnan([fluid.kappa_A, fluid.G12]).all()
    assert_allclose(fluid.kappa_H, 2e-19, rtol=1e-13)

    film = Density(lambda I, II, II0: 5 / 2 * (ufl.sqrt(ufl.det(I)) - 1) ** 2).moduli()
    assert film.singular and np.isnan(film.G12)
    assert_allclose(film.kappa_A, 5, rtol=1e-13)


def test_an_indefinite_state_says_so():
    moduli = Network(Morse(1.0), D=0.1).moduli([(1, 1, 0), (4, 4, 0)])
    assert moduli.definite.tolist() == [True, False] and not moduli.singular.any()
    assert_allclose(moduli.kappa_A[1], 1 / np.linalg.inv(moduli.C[1])[:2, :2].sum(), rtol=1e-12)


@pytest.mark.parametrize("shape", [(0,), (2, 3), (9000,)])
def test_arrays_of_matrices_broadcast(shape):
    moduli = NETWORK.moduli(np.broadcast_to([[1.3, 0.2], [0.2, 0.9]], (*shape, 2, 2)), CURVATURE)
    assert_allclose(moduli.G12, np.full(shape, 0.4667510), rtol=2e-7, strict=True)
    assert moduli.C.shape == (*shape, 6, 6)


@pytest.mark.parametrize(
    ("metric", "fault"),
    [
        ((1, 1, 1), "not positive definite"),
        ((-1, -1, 0), "not positive definite"),
        ((1, np.nan, 0), "must be finite"),
        ((np.inf, 1, 0), "must be finite"),
        ((2.3**2, 1, 0), "max_stretch = 2.2"),
    ],
)
def test_unreachable_states_are_refused_or_marked(metric, fault):
    chains = Network(WlcPow(1.0), D=0.1)
    with pytest.raises(InputError, match=rf"state \[1\].*{fault}"):
        chains.moduli([(1, 1, 0), metric])
    moduli = chains.moduli([(1, 1, 0), metric], strict=False)
    assert_allclose(moduli.G12, [1, np.nan])
    assert np.isnan(moduli.energy[1]) and moduli.definite.tolist() == [True, False]


@pytest.mark.parametrize("curvature", [(1, 2), "flat", [[0, 1], [0, 0]], np.zeros((5, 3)), (0, np.nan, 0)])
def test_malformed_states_are_refused(curvature):
    with pytest.raises(InputError) as refusal:
        NETWORK.moduli([METRIC, METRIC], curvature)
    assert refusal.value.key == "curvature"

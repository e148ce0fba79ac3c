"""Closed forms for special regimes of the network. docs/theory.md says where each one holds."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from shellmodel.errors import InputError, require_positive
from shellmodel.material.helfrich import Helfrich
from shellmodel.material.network import Network

SQRT3 = math.sqrt(3)


class SmallStrain(NamedTuple):
    """The constants of W = μ tr e² + λ/2 (tr e)², each in force per length but for Poisson's ratio."""

    lame_lambda: float
    shear_modulus: float
    area_modulus: float
    young: float
    poisson: float


def small_strain(network: Network) -> SmallStrain:
    """The isotropic sheet that a flat network is near rest, for any bond."""
    mu = SQRT3 / 4 * float(network.bond.derivatives(1.0)[2])
    lame = mu + network.local_area_modulus
    area = lame + mu
    return SmallStrain(lame, mu, area, young=4 * area * mu / (area + mu), poisson=(area - mu) / (area + mu))


def pure_bending(D: float, curvature: ArrayLike) -> Any:
    """W at I = Id with flat rest hinges, for curvatures (..., 3) in the order h11, h22, h12."""
    h11, h22, h12 = _components(curvature)
    H, K = h11 + h22, h11 * h22 - h12**2
    return D / (4 * SQRT3) * (3 * H**2 - 8 * K)


def fluid_limit(network: Network) -> Helfrich:
    """The membrane that this network becomes if its bonds can rearrange."""
    if network.relaxed:
        raise InputError('a fluid has no rest shape to be relaxed on: use "flat"', "material.rest_curvature")
    return Helfrich(D=network.hinge_stiffness)


def shear_modulus(k: float, D: float, curvature: ArrayLike) -> Any:
    """G12 of a harmonic crystal at I = Id, for curvatures (..., 3) in the order h11, h22, h12."""
    h11, h22, h12 = _components(curvature)
    P = 3 * h11**2 + 8 * h12**2 - 2 * h11 * h22 + 3 * h22**2
    Q = h11**4 + 6 * h12**4 - 2 * h11**3 * h22 - 6 * h11 * h12**2 * h22 + 9 * h12**2 * h22**2
    Q -= 3 * h11**2 * (h12**2 - h22**2)
    return (9 * k**2 + 6 * D * k * P + 8 * D**2 * Q) / (12 * SQRT3 * k + 16 * SQRT3 * D * (h11**2 + 3 * h12**2))


def cylinder_energy(D: float, radius: float, *, triangles: float = math.inf) -> float:
    """The hinge energy for each unit of a cylinder's length.

    triangles: how many cover a piece as long as the radius, with bonds along the axis. Its effect is to first order.
    """
    require_positive(radius, "radius")
    return SQRT3 * math.pi * D / (2 * radius) * (1 - math.pi / (4 * SQRT3) * _reciprocal(triangles))


def sphere_energy(D: float, *, triangles: float = math.inf) -> float:
    """The hinge energy of a fluid network on a sphere, to first order in 1/`triangles`, if all are equilateral."""
    return 4 * math.pi * D / SQRT3 * (1 + 2 * math.pi / (3 * SQRT3) * _reciprocal(triangles))


def classical_suction(shear_modulus: float, pipette_radius: float, tongue_length: ArrayLike) -> Any:
    """The suction on an endless sheet that keeps its local area, with no bending and a sharp lip (Evans 1973)."""
    require_positive(pipette_radius, "pipette.radius")
    x = 2 * np.asarray(tongue_length, dtype=float) / pipette_radius
    if not (x >= 2).all():
        raise InputError(
            "the formula holds only for a tongue at least as long as the pipette's radius", "tongue_length"
        )
    return shear_modulus / pipette_radius * (x - 1 + np.log(x))


def _components(curvature: ArrayLike) -> Any:
    if np.shape(curvature)[-1:] != (3,):
        raise InputError("give three numbers, h11, h22 and h12, or an array of such rows", "curvature")
    return np.moveaxis(np.asarray(curvature, dtype=float), -1, 0)


def _reciprocal(triangles: float) -> float:
    if not triangles > 0:
        raise InputError(f"must be positive, not {triangles:g}", "triangles")
    return 1 / triangles

"""The fluid membrane."""

import dataclasses
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

import ufl

from shellmodel.errors import InputError
from shellmodel.material.base import Material
from shellmodel.material.parameters import KAPPA_PER_D, require_known, require_one_stiffness, require_scalar
from shellmodel.material.symbolic import Expr


@dataclass(frozen=True)
class Helfrich(Material):
    """κ/2 (H − c0)² + κ_G K for each unit of deformed area, where a sphere has H = +2/R. It has no rest curvature.

    `gaussian_modulus` is zero if left out. `D`, in place of both moduli, gives those of the fluid network:
    κ = √3 D/2 and κ_G = −4κ/3.
    """

    bending_modulus: float | None = None
    spontaneous_curvature: float = 0.0
    gaussian_modulus: float | None = None
    _: KW_ONLY
    D: float | None = None

    def __post_init__(self) -> None:
        require_one_stiffness(self.D, self.bending_modulus)
        if self.D is not None and self.gaussian_modulus is not None:
            raise InputError(
                "D already sets it, to −2D/√3: leave it out, or give bending_modulus in place of D",
                "material.gaussian_modulus",
            )
        for name, value in self.parameters.items():
            require_scalar(value, name)

    @property
    def kappa(self) -> float:
        return self.parameters["bending_modulus"] if self.D is None else KAPPA_PER_D * self.D

    @property
    def kappa_G(self) -> float:
        return self.parameters["gaussian_modulus"] if self.D is None else -4 / 3 * self.kappa

    def stretching(self, I: Expr, II0: Expr | None = None) -> Expr:
        return ufl.zero()

    def density(self, I: Expr, II: Expr, II0: Expr | None = None) -> Expr:
        H, K = -ufl.tr(ufl.inv(I) * II), ufl.det(II) / ufl.det(I)
        return (self.kappa / 2 * (H - self.spontaneous_curvature) ** 2 + self.kappa_G * K) * ufl.sqrt(ufl.det(I))

    @property
    def relaxed(self) -> bool:
        return False

    @property
    def parameters(self) -> dict[str, float]:
        moduli: dict[str, Any] = {"D": self.D}
        if self.D is None:
            gaussian = 0.0 if self.gaussian_modulus is None else self.gaussian_modulus
            moduli = {"bending_modulus": self.bending_modulus, "gaussian_modulus": gaussian}
        return moduli | {"spontaneous_curvature": self.spontaneous_curvature}

    def replace(self, **parameters: Any) -> Self:
        """Either of D and bending_modulus sets κ. Whether κ_G follows it stays as it was."""
        require_known(parameters, [*self.parameters, "D", "bending_modulus"])
        if "D" in parameters or "bending_modulus" in parameters:
            D, kappa = parameters.pop("D", None), parameters.pop("bending_modulus", None)
            require_one_stiffness(D, kappa)
            if self.D is None:
                parameters["bending_modulus"] = kappa if D is None else KAPPA_PER_D * D
            else:
                parameters["D"] = kappa / KAPPA_PER_D if D is None else D
        return dataclasses.replace(self, **parameters)

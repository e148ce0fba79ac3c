"""The classical thin elastic shell."""

import dataclasses
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

import ufl

from shellmodel.errors import InputError
from shellmodel.material.base import Material
from shellmodel.material.parameters import require_known, require_modulus, require_scalar
from shellmodel.material.symbolic import Expr


@dataclass(frozen=True)
class Koiter(Material):
    """W = t Q((I − Id)/2) + t³/12 Q(II − II0), with Q the energy of an isotropic solid in plane stress."""

    young: float
    poisson: float
    thickness: float

    def __post_init__(self) -> None:
        require_modulus(self.young, "young")
        require_modulus(self.thickness, "thickness")
        require_scalar(self.poisson, "poisson")
        if isinstance(self.poisson, Real) and not -1 < self.poisson <= 0.5:
            raise InputError(f"must be above −1 and at most 0.5, not {self.poisson:g}", "material.poisson")

    def stretching(self, I: Expr, II0: Expr | None = None) -> Expr:
        return self.thickness * self._plane_stress((I - ufl.Identity(2)) / 2)

    def density(self, I: Expr, II: Expr, II0: Expr | None = None) -> Expr:
        return self.stretching(I) + self.thickness**3 / 12 * self._plane_stress(II if II0 is None else II - II0)

    def _plane_stress(self, e: Expr) -> Expr:
        nu = self.poisson
        return self.young / (2 * (1 - nu**2)) * (ufl.tr(e) ** 2 - 2 * (1 - nu) * ufl.det(e))

    @property
    def relaxed(self) -> bool:
        return True

    @property
    def parameters(self) -> dict[str, float]:
        return {"young": self.young, "poisson": self.poisson, "thickness": self.thickness}

    def replace(self, **parameters: Any) -> Self:
        require_known(parameters, self.parameters)
        return dataclasses.replace(self, **parameters)

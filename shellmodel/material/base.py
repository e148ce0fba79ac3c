"""What every material offers."""

from abc import ABC, abstractmethod
from typing import Any, Self

type Expr = Any
"""A UFL expression."""


class Material(ABC):
    """An energy for each unit of rest area, as a function of the fundamental forms in the lattice frame."""

    @abstractmethod
    def stretching(self, I: Expr, II0: Expr) -> Expr:
        """The part of the density that is reported as stretching."""

    @abstractmethod
    def density(self, I: Expr, II: Expr, II0: Expr | None = None) -> Expr:
        """W(I, II, II0) as plain UFL. It is not finite at a state that the material cannot reach."""

    @property
    @abstractmethod
    def relaxed(self) -> bool:
        """Whether II0 is the curvature of the rest shape. If not, it is zero."""

    @property
    @abstractmethod
    def parameters(self) -> dict[str, float]:
        """The constants that can change without a new compile, under their case keys."""

    @abstractmethod
    def replace(self, **parameters: Any) -> Self:
        """The same material with other values, or UFL scalars, for some of its `parameters`."""

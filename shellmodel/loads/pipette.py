"""A rigid, frictionless pipette about the z axis, in z ≥ 0: its suction, and contact with its wall."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import ufl

from shellmodel.arrays import Floats, Ints, Mask
from shellmodel.loads.integral import Integral, Patch
from shellmodel.loads.space import Space
from shellmodel.material.base import Expr

SEAL_WIDTH = 0.03
"""Of the step over which suction fades, in bore radii."""

_SEAL_REACH = 9
"""In such widths: beyond it, the step is flat to 2e-8."""


class Tube(NamedTuple):
    """A face without end has a wall far thicker than the membrane is wide."""

    radius: float
    lip: float
    wall: float

    @property
    def seal(self) -> float:
        return self.radius + self.lip

    def depth(self, x: Floats) -> Floats:
        """How far each point lies inside the glass. It is negative outside."""
        return _depth(np.hypot(x[..., 0], x[..., 1]), x[..., 2], self, np.maximum, np.sqrt)


def _depth(rho: Any, z: Any, tube: Tube, larger: Callable[[Any, Any], Any], sqrt: Callable[[Any], Any]) -> Any:
    """The glass is everything within one lip radius of a core with square corners."""
    beside = larger(tube.seal - rho, rho - (tube.radius + tube.wall - tube.lip))
    below = tube.lip - z
    outside_core = sqrt(larger(beside, 0.0) ** 2 + larger(below, 0.0) ** 2 + (1e-12 * tube.lip) ** 2)
    return tube.lip - outside_core + larger(-larger(beside, below), 0.0)


def _rho(x: Expr, tube: Tube) -> Expr:
    return ufl.sqrt(x[0] ** 2 + x[1] ** 2 + (1e-12 * tube.radius) ** 2)


def suction(now: Patch, _rest: Patch, *sizes: Expr) -> Expr:
    tube = Tube(*sizes)
    inside = (1 - ufl.tanh((_rho(now.x, tube) - tube.seal) / (SEAL_WIDTH * tube.radius))) / 2
    return inside * now.x[2] * now.area_vector[2]


def contact(now: Patch, rest: Patch, *sizes: Expr) -> Expr:
    tube = Tube(*sizes)
    depth = _depth(_rho(now.x, tube), now.x[2], tube, ufl.max_value, ufl.sqrt)
    return ufl.max_value(depth, 0.0) ** 3 / 3 * rest.area


def _bulge(nodes: Floats) -> Floats:
    """A bound on how far beyond its nodes a cell's radius or depth can reach."""
    return np.linalg.norm(np.ptp(nodes, axis=1), axis=1) / 3


class AspiratedVolume(Integral):
    """The volume on which suction does work, under the sheet whose cells are `facing` the pipette."""

    def __init__(self, space: Space, tube: Tube) -> None:
        super().__init__(space, suction, 12 if space.whole.degree > 1 else 6, tube)
        self.tube = tube
        self.facing: Mask = np.ones(len(space.cells), dtype=bool)

    def regions(self, u: Floats) -> list[tuple[Ints, int]]:
        nodes = self.space.positions(u)
        beyond = np.hypot(nodes[..., 0], nodes[..., 1]) - self.tube.seal
        reach = _SEAL_REACH * SEAL_WIDTH * self.tube.radius
        within = beyond.max(axis=1) < -reach
        across = ~within & (beyond.min(axis=1) < reach + _bulge(nodes) / 2)
        exact = 3 * self.space.whole.degree - 2
        return [(np.flatnonzero(self.facing & within), exact), (np.flatnonzero(self.facing & across), self.degree)]


class Contact(Integral):
    """∫ depth³/3. A network touches the glass with its vertices."""

    def __init__(self, space: Space, tube: Tube) -> None:
        super().__init__(space, contact, 12 if space.whole.degree > 1 else 0, tube, obstacle=True)
        self.tube = tube

    def regions(self, u: Floats) -> list[tuple[Ints, int]]:
        nodes = self.space.positions(u)
        return [(np.flatnonzero(self.tube.depth(nodes).max(axis=1) + _bulge(nodes) > 0), self.degree)]

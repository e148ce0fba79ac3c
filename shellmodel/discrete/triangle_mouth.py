"""How triangles, curved or of a lattice, meet a pipette."""

import numpy as np

from shellmodel.arrays import Floats
from shellmodel.discrete.shell.indicators import Deformed
from shellmodel.discrete.terms.contact import Contact
from shellmodel.discrete.terms.folds import Folds
from shellmodel.discrete.terms.mouth import Mouth
from shellmodel.discrete.terms.pipette import AspiratedVolume, Tube
from shellmodel.discrete.terms.space import Space
from shellmodel.problem import placement, resolution
from shellmodel.problem.statement import Pipette
from shellmodel.surface.topology import surface_distance

_GIVE = 3e-3
"""How far the membrane sinks into the glass, relative to a low estimate of the tongue's length, on the default mesh."""
_RIPPLE = 3.0
"""Of a cell's width times its kink: the height of the waves that triangles can make of a round surface."""


class TriangleMouth(Mouth):
    """`mesh_size` is in the solver's units. On a mesh that `follows` the tongue, it is that of stretched cells."""

    aspirated: AspiratedVolume

    def __init__(self, space: Space, tube: Tube, mesh_size: float, *, follows: bool) -> None:
        self.follows = follows
        self.space, self.tube, whole = space, tube, space.whole
        smooth = resolution.lip_size(Pipette(tube.radius, lip_radius=tube.lip))
        self._coarseness = mesh_size / smooth / (whole.degree / 2)
        self.is_coarse = whole.degree > 1 and self._coarseness > 1.3
        self.aspirated, self.contact = AspiratedVolume(space, tube), Contact(space, tube)
        rising = whole.area_vectors(np.full((1, 2), 1 / 3))[:, 0, 2]
        pole = np.array(placement.crossings(whole.mesh, np.zeros(2))[:1])
        self.side = float(np.sign(rising[whole.locate(pole)[0][0]]))
        self._latitude = self._latitudes()
        self.aspirated.facing = self._latitude[space.cells] < 0.5
        near_side = np.flatnonzero((self.side * rising > 0) & (self._latitude < 0.6))
        self._folds = Folds(space, tube.radius, near_side)

    def give(self, stretch: float) -> float:
        # Triangles that are long for the lip, as meshed or as stretched, would cog over a wall that is too stiff.
        coarseness = self._coarseness * (1.0 if self.follows else max(1.0, stretch / 1.8))
        allowance = 1.0 if self.space.whole.degree == 1 else float(np.clip(coarseness**2.5, 0.25, 20))
        return _GIVE * allowance

    def face(self, u: Floats) -> None:
        """It is the one on the pipette's side of the cell's widest part."""
        latitude, centres = self._latitude[self.space.cells], self.space.positions(u).mean(axis=1)
        weights = np.hypot(centres[:, 0], centres[:, 1]) ** 8 * self.space.areas
        total, weight = self.space.layout.sum(np.array([weights @ latitude, weights.sum()]))
        self.aspirated.facing = latitude < total / weight

    def discount(self, relaxed: Floats) -> None:
        self._folds.relaxed = relaxed

    def folds(self, u: Floats) -> dict[str, float]:
        whole = self.space.whole
        if whole.degree == 1:  # a lattice is the membrane itself, and has no ripple but its own
            return self._folds(u, np.zeros(len(whole.cell_nodes)))
        shape = Deformed(whole, self.space.nodal(u))
        return self._folds(u, _RIPPLE * shape.kinks() * (shape.sizes * shape.stretches).min(axis=0))

    def sharpest_kink(self, u: Floats) -> tuple[float, float]:
        """Among the cells on the lip: the largest angle to a neighbour, and the least stretch."""
        shape = Deformed(self.space.whole, self.space.nodal(u))
        rho, z = np.hypot(shape.nodes[..., 0], shape.nodes[..., 1]), shape.nodes[..., 2]
        on_lip = np.hypot(rho - self.tube.seal, z - self.tube.lip).min(axis=1) < 1.1 * self.tube.lip
        return float(shape.kinks()[on_lip].max(initial=0)), float(shape.stretches[:, on_lip].min(initial=1))

    def waves(self, u: Floats, mode: Floats) -> int:
        return self._folds.waves(u, mode)

    def cautions(self, u: Floats) -> list[str]:
        nodes = self.space.positions(u)
        rho = np.hypot(nodes[..., 0], nodes[..., 1])
        touching = self.tube.depth(nodes).max(axis=1) > -0.05 * self.tube.lip
        turn = np.ptp(np.arctan2(np.maximum(self.tube.seal - rho, 0), np.maximum(self.tube.lip - nodes[..., 2], 0)), 1)
        if self.space.layout.max(turn[touching & (rho.min(axis=1) < self.tube.seal)]) < 1.2:
            return []
        return ["single triangles span most of the pipette's lip, so the tongue may be off: use smaller triangles"]

    def _latitudes(self) -> Floats:
        """Of each cell of the whole mesh: 0 where the axis first meets the surface, and 1 where it does next."""
        mesh = self.space.whole.mesh
        poles = placement.crossings(mesh, np.zeros(2))[:2]
        if len(poles) < 2:
            return np.zeros(len(mesh.triangles))
        near, far = (surface_distance(mesh.points, mesh.triangles, pole) for pole in poles)
        return (near / (near + far))[mesh.triangles].mean(axis=1)

"""What all kinds of loading have in common."""

import numpy as np

from shellmodel.arrays import Floats
from shellmodel.errors import SolverStopped
from shellmodel.experiments.membrane import Membrane
from shellmodel.solve.continuation import Stalled
from shellmodel.solve.descent import settle
from shellmodel.solve.term import Load
from shellmodel.surface.mesh import EDGE_CORNERS

_RUNAWAY_STRETCH = 12.0
_ROUND = 0.999
"""The reduced volume above which a surface counts as a sphere."""


class Experiment:
    """No load at all. Each kind of loading adds its `loads` and its own measures, all in the solver's units."""

    unloaded = 0.0
    can_unload = True
    """Whether the path can be followed back to no load. If not, the relaxed state stands for that."""

    def __init__(self, membrane: Membrane) -> None:
        self.membrane, self.space, self.equations = membrane, membrane.space, membrane.equations
        self.loads: list[Load] = []
        self._rest_lengths, self._rest_areas = self._sides(self.space.rest)

    def relax(self) -> None:
        """Finds the stable state under no load."""
        membrane, equations = self.membrane, self.equations
        equations.loads, equations.z = (), equations.at_load(self.unloaded)
        if (guess := membrane.whole.mesh.guess) is not None and not membrane.problem.material.relaxed:
            nodal = np.zeros_like(membrane.whole.points)
            nodal[membrane.whole.cell_nodes] = guess
            self.reshape(nodal)
        self.settle_at(self.unloaded)

    def engage(self) -> None:
        """Applies the loads, at no strength yet, to the relaxed state."""
        self.equations.loads = self.loads

    def depart(self, first: float) -> None:
        """Goes from the relaxed state to one with a tangent, from which the path to the load `first` can be followed."""
        self.equations.linearise()

    def measures(self, u: Floats) -> dict[str, float]:
        return {}

    def point_fields(self, u: Floats) -> dict[str, Floats]:
        return {}

    def cautions(self, u: Floats) -> list[str]:
        """What makes the numbers of this state doubtful."""
        return []

    def guard(self) -> float:
        """Stops a state that has run away, and else says how far one step may move a point."""
        equations = self.equations
        if self.space.layout.max(self._sides(equations.z)[0] / self._rest_lengths) > _RUNAWAY_STRETCH:
            raise SolverStopped(
                f"the membrane cannot bear this load: it expands without bound, past {_RUNAWAY_STRETCH:g} times its size"
            )
        return max(0.1, 0.3 * equations.displacement)

    def diagnosis(self) -> str:
        """What is amiss with the state at which the solver stalled."""
        if self.space.layout.max(-self._sides(self.equations.z)[1] / self._rest_areas) > -0.25:
            return "the membrane collapses under compression, to less than a quarter of its area"
        return "a finer mesh.size may help, if the membrane can bear this load at all"

    def settle_at(self, load: float) -> None:
        self.equations.z = self.equations.at_load(load)
        self._leave_sphere()
        if not settle(self.equations, self.guard):
            raise Stalled("no stable equilibrium was found")

    def reshape(self, nodal: Floats) -> None:
        equations = self.equations
        equations.z = np.concatenate([self.space.vector(nodal), equations.z[self.space.layout.size :]])
        equations.elastic.reshape(equations.z)

    def is_held_round(self) -> bool:
        """Whether it is a sphere with both area and volume held, which are then one constraint to first order."""
        membrane = self.membrane
        return len(membrane.constraints) == 2 and _reduced(membrane.rest_area, membrane.rest_volume) > _ROUND

    def _leave_sphere(self) -> None:
        """Starts such a sphere as the prolate spheroid of the area and volume wanted."""
        equations, whole = self.equations, self.membrane.whole
        if not self.is_held_round() or equations.reach(equations.z - equations.rest) > 0:
            return
        area, volume = (constraint.target(equations.load) for constraint in equations.constraints)
        strain = np.sqrt(5 / 3 * (1 - min(_reduced(area, volume), _ROUND)))
        stretches = np.exp(strain * np.array([-0.5, -0.5, 1.0])) * np.cbrt(volume / self.membrane.rest_volume)
        centre = np.average(whole.points, axis=0, weights=whole.to_nodes(whole.integrals))
        self.reshape(centre + stretches * (whole.points - centre))

    def _sides(self, u: Floats) -> tuple[Floats, Floats]:
        """The lengths and areas of the flat triangles."""
        corners = self.space.positions(u)
        sides = corners[:, EDGE_CORNERS[:, 1]] - corners[:, EDGE_CORNERS[:, 0]]
        return np.sqrt(np.vecdot(sides, sides)), np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1)


def _reduced(area: float, volume: float) -> float:
    return 6 * np.sqrt(np.pi) * volume / area**1.5

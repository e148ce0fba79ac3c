"""Loading by dead forces: at points, along edges, or by optical tweezers."""

import numpy as np

from shellmodel.arrays import Floats
from shellmodel.experiments.experiment import Experiment
from shellmodel.experiments.membrane import Membrane
from shellmodel.experiments.problem import Forces, Tweezers
from shellmodel.loads import forces
from shellmodel.solve.term import Load


class Pulling(Experiment):
    """Under the nodal forces `pattern` times the load."""

    def __init__(self, membrane: Membrane, pattern: Floats) -> None:
        super().__init__(membrane)
        self.loads = [Load(forces.Work(self.space, pattern), lambda force: -force)]


class Forcing(Pulling):
    def __init__(self, membrane: Membrane, loading: Forces) -> None:
        whole = membrane.whole
        shares = [(forces.at_point(whole, membrane.inward(force.at)), force.direction) for force in loading.points]
        for force in loading.edges:
            edges = np.concatenate([whole.mesh.edges[name] for name in force.names])
            shares.append((forces.along_edges(whole, edges), force.direction))
        super().__init__(membrane, np.sum([np.outer(*share) for share in shares], axis=0))


class Stretching(Pulling):
    def __init__(self, membrane: Membrane, loading: Tweezers) -> None:
        ends = np.array([[1.0, 0.0, 0.0], [-1.0, 0.0, 0.0]])
        grips = [np.outer(forces.over_end(membrane.whole, end, loading.grip_fraction), end) for end in ends]
        super().__init__(membrane, np.sum(grips, axis=0))

    def measures(self, u: Floats) -> dict[str, float]:
        def extent(axis: int) -> float:
            return self.space.peak(u, lambda x: x[..., axis]) + self.space.peak(u, lambda x: -x[..., axis])

        return {"axial_diameter": extent(0), "transverse_diameter": extent(1)}

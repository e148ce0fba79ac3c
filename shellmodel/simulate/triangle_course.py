"""The course of a lattice, or of a surface mesh that can be exchanged for another."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple, cast, override

import numpy as np

from shellmodel.arrays import Field
from shellmodel.discrete.shell.transfer import inner_points
from shellmodel.discrete.triangle_mouth import TriangleMouth
from shellmodel.discrete.triangulated import Triangulated
from shellmodel.loading.catalogue import experiment_on
from shellmodel.loading.experiment import Experiment
from shellmodel.problem import resolution
from shellmodel.problem.path import Critical, Restart, Snapshot
from shellmodel.problem.statement import Problem
from shellmodel.runtime import Comm, on_root
from shellmodel.simulate.course import Course
from shellmodel.simulate.ledger import Ledger
from shellmodel.simulate.seed import Seed
from shellmodel.simulate.snapshot import has_mesh, require_signature, restore, snapshot, stored_mesh
from shellmodel.solve.descent import settle
from shellmodel.solve.neutral import pin_neutral_modes
from shellmodel.solve.newton import correct
from shellmodel.solve.path.continuation import Stalled, is_snap
from shellmodel.solve.path.critical import SIMULTANEOUS, Crossing
from shellmodel.solve.reason import Reason
from shellmodel.surface.mesh import Mesh

_NUDGE = 0.03
"""How far a seed is first moved along its mode, relative to its displacement."""
_MOST_FINENESS = 1.5
"""A mesh that is this much finer than was asked for is not refined again."""


class Footing(NamedTuple):
    """A point of the path, with what it takes to go on from there on another mesh."""

    seed: Seed
    unstable_modes: int
    neutral_modes: list[Field]
    memory: dict[str, Any]


class TriangleCourse(Course):
    """`membrane.problem` has the `mesh_size` and `adapt` of the present mesh, and `problem` those asked for."""

    membrane: Triangulated

    def __init__(self, problem: Problem, spacing: float | None, comm: Comm, ledger: Ledger, options: str) -> None:
        self.spacing, self.comm, self.options = spacing, comm, options
        self._unloaded: Field | None = None
        super().__init__(Triangulated(problem, spacing, comm, options), ledger)

    @property
    def mouth(self) -> TriangleMouth | None:
        return getattr(self.experiment, "mouth", None)

    @override
    def begin(self, restart: Restart | None = None) -> None:
        if restart is not None and not has_mesh(restart) and self.membrane.adapts:  # format 1 knew only fixed meshes
            self.use(self.on(replace(self.problem, adapt=False), None))
        super().begin(restart)
        experiment, relaxed = self._relaxed
        self._unloaded = cast(Triangulated, experiment.membrane).moved(relaxed.z)
        self._discount()

    @override
    def towards(self, load: float) -> Iterator[Critical | None]:
        if self._unloaded is None and load / self.membrane.load_scale == self.experiment.unloaded:
            self.use(self.on(self.problem, None))  # it was started from a seed, and has not relaxed yet
            self.begin()
            self.follower = None
        return super().towards(load)

    def seed(self) -> Seed:
        """Of the present state."""
        z, lift = self.equations.z, getattr(self.experiment, "lift", 0.0)
        return Seed(self.load, lift, z[self.equations.multipliers].tolist(), self.membrane.moved(z))

    def footing(self) -> Footing:
        assert self.follower is not None
        neutral = [self.membrane.field(self.equations.extend(mode)) for mode in self.equations.neutral]
        return Footing(self.seed(), self.unstable_modes, neutral, self.follower.memory)

    def start_from(self, seed: Seed, heading: float = 1.0) -> bool:
        """In place of `begin`, or at any time after it: finds the equilibrium near a seed, on a mesh that suits it.

        heading: the sign of the load's next change, or 0 if the mesh need not serve other loads.
        Says whether the seed's mode led to a snap.
        """
        experiment, folds = self.suited(seed, heading), seed.mode is not None and self.stable
        self.plant(seed, experiment)
        planted, equations = self.equations.z, self.equations
        if folds or not self._correct(downhill=self.stable) or (self.stable and equations.unstable_modes):
            self.plant(seed, experiment, nudge=folds)
            if not (self.stable and settle(equations, experiment.guard, symmetric=True)):
                raise Stalled("the triangles have no equilibrium near the state from which they start")
        self.follower = self.follow(heading or 1.0)
        if not folds or seed.critical_load is None:
            return False
        onset = seed.critical_load / self.membrane.load_scale
        self.follower.memory = self.follower.memory | {"last_bifurcation": onset, "is_soft": True}
        beyond = equations.load - onset
        return abs(beyond) > 2 * SIMULTANEOUS * abs(onset) and is_snap(
            equations, beyond, equations.z - planted, equations.tangent
        )

    def suited(self, seed: Seed, heading: float) -> Experiment:
        """On the present mesh, unless it has to follow a pipette's lip."""
        if not (self.membrane.adapts and self.mouth):
            return self.experiment
        return self.on(self.membrane.problem, self.membrane.suited(seed.positions, heading, waves=seed.folds))

    def stand_on(self, footing: Footing, experiment: Experiment, *, descend: bool = False) -> bool:
        """Uses this experiment, and says whether it has the footing's equilibrium, just as stable.

        To `descend` is to take any stable one that lies downhill.
        """
        self.plant(footing.seed, experiment)
        equations = self.equations
        if descend:
            is_found = settle(equations, experiment.guard, symmetric=True)
        else:
            neutral = [self.membrane.vector(mode(self.membrane.nodes)) for mode in footing.neutral_modes]
            equations.neutral = np.reshape(neutral, (-1, equations.layout.size))[:, equations.owned]
            is_found = self._correct(downhill=not footing.unstable_modes)
            has_turned = footing.memory["last_bifurcation"] and equations.unstable_modes > footing.unstable_modes
            if is_found and (neutral or has_turned):  # each mesh holds a pattern of folds in place in its own way
                pin_neutral_modes(equations)
                is_found = correct(equations, longest=experiment.guard(), factorised=True)
        if not is_found or equations.unstable_modes != footing.unstable_modes:
            return False
        self.follower = self.follow(footing.memory["sense"])
        self.follower.memory = footing.memory
        return True

    def is_too_fine(self, size: float) -> bool:
        return size * _MOST_FINENESS < resolution.finest_size(self.problem)

    def resized(self, footing: Footing, size: float) -> Experiment:
        """On another mesh, of about this size, that suits the footing and the path just beyond it."""
        problem, mesh = self.membrane.resized(size, footing.seed.positions, footing.memory["heading"])
        return self.on(problem, mesh)

    def on(self, problem: Problem, mesh: Mesh | None) -> Experiment:
        return experiment_on(Triangulated(problem, self.spacing, self.comm, self.options, mesh))

    @override
    def critical(self, crossing: Crossing) -> Critical:
        critical, mouth = super().critical(crossing), self.mouth
        if mouth is None or not len(crossing.shapes):
            return critical
        return replace(critical, folds=mouth.waves(crossing.z, crossing.shapes[0]))

    @override
    def snapshot(self) -> Snapshot:
        problem = self.membrane.problem
        scalars = {"following": self.follower is not None, "mesh_size": problem.mesh_size, "adapt": problem.adapt}
        return snapshot(self.membrane, scalars | (self.follower.memory if self.follower else {}))

    @override
    def resume(self, restart: Restart) -> None:
        scalars, earlier = restart.scalars, self.experiment
        if not has_mesh(restart):
            require_signature(self.membrane, restart)
        else:
            problem = replace(self.problem, mesh_size=scalars["mesh_size"], adapt=scalars["adapt"])
            mesh = on_root(self.comm, lambda: stored_mesh(restart))
            if not (mesh.is_like(self.membrane.mesh) and problem.adapt == self.problem.adapt):
                self.use(self.on(problem, mesh))
                self.experiment.take_over(earlier)
        restore(self.membrane, restart)
        self.follower = self.follow(scalars["sense"])
        self.follower.memory = scalars

    def plant(self, seed: Seed, experiment: Experiment, *, nudge: bool = False) -> None:
        """Uses this experiment, and puts its equations at the seed, which is not yet their equilibrium."""
        self.use(experiment)
        membrane, equations = self.membrane, self.equations
        if not equations.loads:
            experiment.take_over(cast(Any, seed))
        own, largest = membrane.space.nodes, equations.layout.max
        points, moves = inner_points(membrane.whole)[own], np.zeros_like(membrane.nodes)
        moves[own] = seed.positions(points) - points
        if nudge and seed.mode is not None:
            mode = seed.mode(points)
            moves[own] += _NUDGE * largest(np.abs(moves[own] - [0, 0, seed.lift])) / largest(np.abs(mode)) * mode
        equations.neutral, scalars = equations.neutral[:0], [*seed.multipliers, seed.load / membrane.load_scale]
        equations.z = np.append(equations.rest[: equations.layout.size], scalars)
        membrane.reshape(membrane.nodes + moves)
        self._discount()

    def _correct(self, *, downhill: bool) -> Reason:
        downhill = downhill and self.equations.has_penalty
        return correct(self.equations, longest=self.experiment.guard(), downhill=downhill, jagged=True)

    def _discount(self) -> None:
        if self.mouth is not None and self._unloaded is not None:
            self.mouth.discount(self.membrane.vector(self._unloaded(self.membrane.nodes)))

"""The course of a surface mesh, which follows the state, and whose critical points are checked on another mesh."""

from collections.abc import Iterator
from dataclasses import replace
from typing import override

from shellmodel.discrete.shell.adaptation import OUTGROWN
from shellmodel.errors import SolverStopped
from shellmodel.loading.experiment import Experiment
from shellmodel.problem import resolution
from shellmodel.problem.path import Critical, Restart, Snapshot
from shellmodel.problem.statement import Pipette, Problem
from shellmodel.runtime import Comm, reclaim
from shellmodel.simulate.ledger import Ledger
from shellmodel.simulate.second_opinion import FINER, survives
from shellmodel.simulate.seed import Seed
from shellmodel.simulate.strides import STRIDE, Budget, Strides, TooDear
from shellmodel.simulate.triangle_course import Footing, TriangleCourse
from shellmodel.solve.path.continuation import Stalled
from shellmodel.solve.path.critical import Crossing

_TRAIL, _SPACING = 4, 0.03
"""The points that are kept to go back to, and the least share of the load between them."""
_WORSE = 1.15
"""A new mesh that cannot meet the demand serves until it misses it by this factor more."""
_TOO_COARSE = 3.0
"""The factor by which a mesh may miss the demand before a note says so."""
_SAME_ONSET = 0.08
"""A seed's bifurcation is listed already, though this mesh may meet it so much later."""


class SurfaceCourse(TriangleCourse):
    """The `trail` has the last points of the present branch, on whatever meshes they were found.

    Unless it `vouches` for its critical points, they are not checked.
    """

    def __init__(self, problem: Problem, comm: Comm, ledger: Ledger, options: str) -> None:
        self._strides = False
        super().__init__(problem, None, comm, ledger, options)
        self.trail: list[Footing] = []
        self._tolerated, self._excess = OUTGROWN, 0.0
        self._onset: float | None = None
        self.vouches = True

    @override
    def use(self, experiment: Experiment) -> None:
        super().use(experiment)
        self._go_by_strides(self._strides)

    @override
    def start_from(self, seed: Seed, heading: float = 1.0) -> bool:
        self._go_by_strides(False)
        snaps = super().start_from(seed, heading)
        self._onset = seed.critical_load
        self.arrive(heading)
        return snaps

    def arrive(self, heading: float) -> None:
        """At a state to which no step led."""
        self.trail, self._tolerated = [self.footing()], OUTGROWN
        self._require_apart()
        self._adapt(heading)

    @override
    def depart(self, target: float) -> None:
        self._go_by_strides(False)
        super().depart(target)
        self.arrive(1.0)

    @override
    def steps(self, target: float) -> Iterator[Critical | None]:
        if not self._strides:
            try:
                yield from self._follow_to(target)
                return
            except TooDear:
                assert self.follower is not None
                self.equations.restore(self.follower.point.state)
                self._go_by_strides(True)
                self.ledger.note(
                    f"beyond the load {self.ledger.observer.load_text(self.load)} the folds shift too much to be "
                    f"followed, so the membrane settles downhill at loads {STRIDE - 1:.0%} apart. Each row is stable, "
                    "but other patterns of folds may be too, and their critical points are not listed"
                )
        yield from Strides(self, target, self._require_apart)
        self._excess, self.trail = self.membrane.judge(self.equations.z, 0.0)[0], []

    def _follow_to(self, target: float) -> Iterator[Critical | None]:
        assert self.follower is not None
        if (target - self.equations.load) * self.follower.heading < 0 or not self.trail:
            self.trail = [self.footing()]
        has_stalled, budget = False, Budget(self, self._may_stride)
        while self.follower is not None:
            follower = self.follower
            try:
                for event in budget.spent_on(follower.towards(target)):
                    if isinstance(event, Crossing):
                        yield from self._vouch_for(event)
                    else:
                        self._require_apart()
                        self._extend_trail()
                        self._adapt(follower.heading)
                        yield None
                    if self.follower is not follower:
                        break
                else:
                    return
            except Stalled:
                if has_stalled or not self._refine():
                    raise
                has_stalled = True

    @override
    def cautions(self) -> list[str]:
        coarse = "the membrane bends or wrinkles more finely than the mesh may follow: see --check-mesh"
        return super().cautions() + ([coarse] if self._excess > _TOO_COARSE else [])

    @override
    def snapshot(self) -> Snapshot:
        taken = super().snapshot()
        return replace(taken, scalars=taken.scalars | {"tolerated": self._tolerated, "strides": self._strides})

    @override
    def resume(self, restart: Restart) -> None:
        self._go_by_strides(restart.scalars.get("strides", False))
        super().resume(restart)
        self._tolerated = restart.scalars.get("tolerated", OUTGROWN)

    def _go_by_strides(self, is_on: bool) -> None:
        self._strides = is_on
        self.membrane.steady(is_on=is_on)

    def _may_stride(self) -> bool:
        is_free_to = self.stable and self.membrane.adapts and self.vouches and self.problem.method == "load"
        return bool(is_free_to and self.mouth and self.follower and self.mouth.folds(self.follower.point.z)["folds"])

    def _extend_trail(self) -> None:
        trail = self.trail
        if len(trail) > 1 and abs(trail[-1].seed.load - trail[-2].seed.load) < _SPACING * abs(self.load):
            trail.pop()
        self.trail = [*trail[1 - _TRAIL :], self.footing()]

    def _vouch_for(self, crossing: Crossing) -> Iterator[Critical]:
        """One that another mesh does not have is dropped: with the way to it, or else with a note."""
        load, onset, self._onset = crossing.load * self.membrane.load_scale, self._onset, None
        if onset is not None and not crossing.snaps and abs(load - onset) < _SAME_ONSET * abs(onset):
            pass
        elif not (self.vouches and self.trail and len(crossing.shapes)) or survives(self, self.trail, crossing):
            yield self.critical(crossing)
        elif self._refine():
            return
        else:
            self.ledger.note(
                f"near the load {self.ledger.observer.load_text(load)} this mesh "
                f"{'snaps' if crossing.snaps else 'changes its stability'}, and a finer one does not: it is too coarse "
                "to tell, so no critical point is listed. Use a smaller mesh.size, or mesh.adapt = true"
            )
        self.trail = []

    def _adapt(self, heading: float) -> None:
        """Changes a mesh that the state has outgrown. If that changes the stability, it goes back to find where."""
        assert self.follower is not None
        if not self.membrane.adapts or self.follower.expects_crossing:
            return
        self._excess, solved = self.membrane.judge(self.equations.z, heading)
        if self._excess <= self._tolerated:
            return
        earlier, follower, here = self.experiment, self.follower, self.trail[-1]
        experiment = self.on(self.membrane.problem, self.membrane.suited(here.seed.positions, heading, solved))
        footings = [here] if self.problem.method == "arc_length" else self.trail[::-1]
        if found := next((footing for footing in footings if self.stand_on(footing, experiment)), None):
            self.trail = [found]
        elif self.stable and self.stand_on(here, experiment, descend=True):
            self.trail = [self.footing()]
        else:
            self.use(earlier)
            self.follower = follower
        if self.follower is not follower:
            self._excess = self.membrane.judge(self.equations.z, heading)[0]
        self._tolerated = max(OUTGROWN, _WORSE * self._excess)
        reclaim(self.comm)

    def _refine(self) -> bool:
        """Goes back to the trail on a mesh that is finer everywhere, if it may and can."""
        membrane, earlier, follower = self.membrane, self.experiment, self.follower
        size = resolution.finest_size(membrane.problem)
        if not (membrane.adapts and self.trail) or self.is_too_fine(size):
            return False
        here = self.trail[-1]
        if self.stand_on(here, self.resized(here, size / FINER)):
            self.trail, self._tolerated = [here], OUTGROWN
            return True
        self.use(earlier)
        self.follower = follower
        return False

    def _require_apart(self) -> None:
        if isinstance(self.problem.loading, Pipette) and self.membrane.passes_through_itself(self.equations.z):
            raise SolverStopped(
                f"the membrane would pass through itself by the load {self.ledger.observer.load_text(self.load)}, "
                "and the model has no contact of the membrane with itself"
            )

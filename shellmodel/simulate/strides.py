"""Takes a folded membrane from load to load by going downhill, where its path is too dear to follow.

Deep folds slip over a pipette's lip and change places in many small snaps, each of which costs hundreds of iterations.
"""

import itertools
from collections.abc import Callable, Iterator

import numpy as np

from shellmodel.discrete.shell.adaptation import OUTGROWN
from shellmodel.errors import SolverStopped
from shellmodel.problem import resolution
from shellmodel.problem.statement import Problem
from shellmodel.runtime import reclaim
from shellmodel.simulate.seed import Seed
from shellmodel.simulate.triangle_course import TriangleCourse
from shellmodel.solve.descent import Outgrown, approach, settle
from shellmodel.solve.path.continuation import Stalled
from shellmodel.solve.reason import Reason
from shellmodel.surface.mesh import Mesh

STRIDE = 1.1
"""The factor by which the load changes. It draws about as much over the lip as a mesh is made ready for."""
_PATIENCE, _PROGRESS = 50, 0.05
"""A path is too dear if so many iterations do not change the load by this share."""
_CRUMPLED, _SQUEEZED = 0.3, 1 / 3
"""Thrice the angle between the cells of a closing fold, and the stretch above which a new mesh smooths them again."""
_SMOOTH = 0.05
"""Above this angle, a crease may have begun that a new mesh would inherit."""
_FINER = 1.2
"""The factor by which a mesh that has crumpled is refined."""
_MOST_ROUNDS = 12
"""Of a rough descent and a new mesh at the last load. A fold that breaks through a cell's rim needs several."""
_MOST_MESHES = 2
"""On which the last state is found exactly."""
_LOOK_EVERY = 40
"""Iterations, of which a state that is already near needs fewer."""


class TooDear(Exception):
    """The equations stand within an iteration."""


class Budget:
    """Raises once a path has got nowhere for too long, if it `may_stop`."""

    def __init__(self, course: TriangleCourse, may_stop: Callable[[], bool]) -> None:
        self._course, self._may_stop = course, may_stop
        self._load, self._spent = course.equations.load, 0

    def spent_on[T](self, events: Iterator[T]) -> Iterator[T]:
        """Counts the iterations that lead to each event, and not those of whoever takes it."""
        equations = self._course.equations
        while True:
            with equations.watched_by(self._count):
                event = next(events, None)
            if event is None:
                return
            if abs(equations.load - self._load) > _PROGRESS * abs(self._load):
                self._load, self._spent = equations.load, 0
            yield event

    def _count(self, _load: float, _error: float) -> None:
        self._spent += 1
        if self._spent % _PATIENCE == 0 and self._may_stop():
            raise TooDear


class Crumpled(SolverStopped):
    """A network's energy hardly resists fine creases where it is both squeezed and twisted hard."""


class Strides:
    """`require_apart` raises if the membrane passes through itself."""

    def __init__(self, course: TriangleCourse, target: float, require_apart: Callable[[], None]) -> None:
        self._course, self._target, self._require_apart = course, target, require_apart
        self._heading = float(np.sign(target - course.equations.load))
        self._smooth = course.experiment, course.equations.save()

    def __iter__(self) -> Iterator[None]:
        """Ends at a stable equilibrium, with its follower. The states on the way are rough."""
        while True:
            try:
                yield from self._go()
                return
            except Crumpled:
                if not self._go_back_finer():
                    raise

    def _go(self) -> Iterator[None]:
        course, target = self._course, self._target
        while (
            load := float(np.clip(target, course.equations.load / STRIDE, course.equations.load * STRIDE))
        ) != target:
            self._approach(load, 1)
            yield
        self._approach(target, _MOST_ROUNDS)
        for meshes in range(1, _MOST_MESHES + 1):
            reason = self._settle()
            self._require_sound()
            if not reason:
                raise Stalled(reason.explain("no stable equilibrium was found"))
            course.follower = course.follow(self._heading)
            if meshes == _MOST_MESHES or not self._remesh():
                return

    def _approach(self, load: float, rounds: int) -> None:
        course = self._course
        course.equations.z = course.equations.at_load(load)
        for _ in range(rounds):
            is_near = approach(course.equations, course.experiment.guard)
            if self._require_sound() < _SMOOTH:
                self._smooth = course.experiment, course.equations.save()
            if not self._remesh() and is_near:
                return

    def _settle(self) -> Reason:
        """A snap may begin only now, and carry the state beyond its mesh."""
        course, iterations = self._course, itertools.count(1)

        def look(_load: float, _error: float) -> None:
            self._require_sound()
            if next(iterations) % _LOOK_EVERY == 0 and course.membrane.judge(course.equations.z, 0.0)[0] > OUTGROWN:
                raise Outgrown("the membrane has moved too far for its mesh")

        for _ in range(_MOST_ROUNDS):
            try:
                with course.equations.watched_by(look):
                    return settle(course.equations, course.experiment.guard, symmetric=True, turning=True)
            except Outgrown:
                self._remesh()
                self._approach(self._target, 1)
        return Reason.TOO_MANY_ITERATIONS

    def _require_sound(self) -> float:
        """Gives the largest angle between cells on the lip. It comes first, since crumpled cells may cross too."""
        course = self._course
        assert course.mouth is not None
        kink, stretch = course.mouth.sharpest_kink(course.equations.z)
        if kink > _CRUMPLED and stretch < _SQUEEZED:
            raise Crumpled(
                f"by the load {course.ledger.observer.load_text(course.load)} the folds squeeze the membrane on the "
                f"lip to {stretch:.2f} of its width, and it crumples there as finely as the mesh allows: no smooth "
                "state was found"
            )
        self._require_apart()
        return kink

    def _remesh(self) -> bool:
        """If the state has outgrown its mesh, and survives being carried over to a new one."""
        course, membrane = self._course, self._course.membrane
        excess, solved = membrane.judge(course.equations.z, self._heading)
        if excess <= OUTGROWN:
            return False
        seed = course.seed()
        return self._carry_over(seed, membrane.problem, membrane.suited(seed.positions, self._heading, solved))

    def _go_back_finer(self) -> bool:
        """To the last smooth state, if the mesh may still be refined. Shorter cells crease less readily."""
        course, size = self._course, resolution.finest_size(self._course.membrane.problem) / _FINER
        if course.is_too_fine(size):
            return False
        course.use(self._smooth[0])
        course.equations.restore(self._smooth[1])
        seed = course.seed()
        return self._carry_over(seed, *course.membrane.resized(size, seed.positions, self._heading))

    def _carry_over(self, seed: Seed, problem: Problem, mesh: Mesh) -> bool:
        course, earlier = self._course, self._course.experiment
        course.plant(seed, course.on(problem, mesh))
        if not (survives := course.equations.evaluate(course.equations.z).finite):
            course.use(earlier)
        reclaim(course.comm)
        return survives

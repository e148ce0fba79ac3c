"""Takes a folded membrane from load to load by going downhill, where its path is too dear to follow.

Deep folds slip over a pipette's lip and change places in many small snaps, each of which costs hundreds of iterations.
"""

from collections.abc import Callable, Iterator

import numpy as np

from shellmodel.discrete.shell.adaptation import OUTGROWN
from shellmodel.errors import SolverStopped
from shellmodel.runtime import reclaim
from shellmodel.simulate.triangle_course import TriangleCourse
from shellmodel.solve.descent import approach, settle
from shellmodel.solve.path.continuation import Stalled

STRIDE = 1.1
"""The factor by which the load changes. It draws about as much over the lip as a mesh is made ready for."""
_PATIENCE, _PROGRESS = 50, 0.05
"""A path is too dear if so many iterations do not change the load by this share."""
_CRUMPLED, _SQUEEZED = 0.3, 1 / 3
"""Thrice the angle between the cells of a closing fold, and the stretch above which a new mesh smooths them again."""
_MOST_ROUNDS = 12
"""Of a rough descent and a new mesh at the last load. A fold that breaks through a cell's rim needs several."""
_MOST_MESHES = 2
"""On which the last state is found exactly."""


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


def strides(course: TriangleCourse, target: float, require_apart: Callable[[], None]) -> Iterator[None]:
    """Ends at a stable equilibrium, with its follower. The states on the way are rough."""

    def require_sound(*_: float) -> None:
        _require_smooth(course)  # first, since crumpled cells may cross each other too
        require_apart()

    heading = float(np.sign(target - course.equations.load))
    while (load := course.equations.load) != target:
        course.equations.z = course.equations.at_load(float(np.clip(target, load / STRIDE, load * STRIDE)))
        for _ in range(_MOST_ROUNDS if course.equations.load == target else 1):
            is_near = approach(course.equations, course.experiment.guard)
            require_sound()
            if not _remesh(course, heading) and is_near:
                break
        yield
    for meshes in range(1, _MOST_MESHES + 1):
        with course.equations.watched_by(require_sound):
            reason = settle(course.equations, course.experiment.guard, symmetric=True, turning=True)
        require_sound()
        if not reason:
            raise Stalled(reason.explain("no stable equilibrium was found"))
        course.follower = course.follow(heading)
        if meshes == _MOST_MESHES or not _remesh(course, heading):
            return


def _require_smooth(course: TriangleCourse) -> None:
    """A network's energy ceases to resist fine wrinkles where it is both squeezed and twisted hard."""
    assert course.mouth is not None
    kink, stretch = course.mouth.sharpest_kink(course.equations.z)
    if kink > _CRUMPLED and stretch < _SQUEEZED:
        raise SolverStopped(
            f"by the load {course.ledger.observer.load_text(course.load)} the folds squeeze the membrane on the lip to "
            f"{stretch:.2f} of its width, and it crumples there as finely as the mesh allows: no smooth state was found"
        )


def _remesh(course: TriangleCourse, heading: float) -> bool:
    """If the state has outgrown its mesh, and survives being carried over to a new one."""
    membrane, earlier = course.membrane, course.experiment
    excess, solved = membrane.judge(course.equations.z, heading)
    if excess <= OUTGROWN:
        return False
    seed = course.seed()
    course.plant(seed, course.on(membrane.problem, membrane.suited(seed.positions, heading, solved)))
    if not (survives := course.equations.evaluate(course.equations.z).finite):
        course.use(earlier)
    reclaim(course.comm)
    return survives

"""Newton's method for the equilibrium next to a guess, whether it is stable or not."""

import numpy as np

from shellmodel.arrays import TINY, Floats
from shellmodel.solve.equations import Equations, Evaluation
from shellmodel.solve.reason import Reason
from shellmodel.solve.shift import RELIEF, make_definite

TOLERANCE = 1e-6
"""Of the last step, relative to the displacement. That step is taken too, so the error left is far smaller."""
_LIMIT = 20
"""Factorisations. Beyond them a shorter step along the path is cheaper."""
_NEAR = 0.01
"""The relative step below which Newton's method is trusted as it is, also at a saddle."""
_STRAY = 2.5
"""In longest steps. An equilibrium further than this from the guess is on another branch."""
_PROGRESS = 0.8
"""An error above this share of the least so far is a setback."""
_SETBACKS, _SETBACKS_AT_WALL, _SETBACKS_AT_PROBE = 2, 5, 14
"""Each point that comes into contact, or out of it, sets the iteration back. A driven body changes many at once."""
_MORE_AT_PROBE = 10
"""Factorisations, to make room for those setbacks."""
_LOST_MODES, _LOST_ERROR = 50, 5 * _NEAR
"""So many unstable modes, so far from equilibrium, mean that the guess has crumpled the membrane."""

_TRIALS, _BACKTRACK = 12, 2.5
"""Of the line search, which so reaches 1/24,000 of the step."""
_SUFFICIENT = 0.1
"""Armijo's share of the predicted fall in energy that a step must achieve."""

_FAST = 0.4
"""Factors are kept for as long as each step is this much shorter than the last."""
_FAST_ENOUGH = 0.7
"""The same for the factors of a jagged guess. They converge unevenly, and a near miss would cost another set."""
_MOST_REUSES = 15
"""At the rate `_FAST`, this many gain the whole `TOLERANCE`."""
_LARGE = 100
"""In tolerances. After a smaller step the exact stresses serve the next Hessian as well as the predicted ones."""


def correct(
    equations: Equations,
    before: Floats | None = None,
    *,
    normal: Floats | None = None,
    longest: float = np.inf,
    limit: int = _LIMIT,
    tolerance: float = TOLERANCE,
    downhill: bool = False,
    factorised: bool = False,
    jagged: bool = False,
) -> Reason:
    """Moves z to equilibrium, with the factors of the exact Hessian there. If it fails, z is as it was.

    before: the state from which a linear step led to z.
    normal: if given, the load is free and steps are orthogonal to this.
    longest: the furthest that one step may move a point.
    downhill: far from equilibrium, take only steps that lower the energy, as contact needs.
    factorised: the equations have been linearised at z already.
    jagged: the guess is from another mesh. The first step only smooths it, and says nothing of how the factors serve.
    """
    guess, shift, best, setbacks = equations.save(), 0.0, np.inf, 0
    patience = _SETBACKS_AT_PROBE if equations.drive else _SETBACKS_AT_WALL if equations.has_penalty else _SETBACKS

    def give_up(reason: Reason) -> Reason:
        equations.restore(guess)
        return reason

    for _ in range(limit + _MORE_AT_PROBE * bool(equations.drive)):
        if equations.reach(equations.z - guess.z) > _STRAY * longest:
            return give_up(Reason.STRAYED)
        if not (factorised or equations.linearise(before)):
            return give_up(equations.failure)
        factorised = False
        step = _step(equations, equations.here, equations.z, normal)
        error = equations.reach(step) / equations.displacement
        if far := downhill and error > _NEAR:
            if not make_definite(equations, shift / RELIEF):
                return give_up(Reason.INDEFINITE)
            if equations.shift:
                shift, step = equations.shift, _step(equations, equations.here, equations.z, normal)
        equations.watch(equations.load, error)
        best, setbacks = min(best, error), setbacks + (error > _PROGRESS * best and not far)
        if not np.isfinite(error):
            return give_up(Reason.SINGULAR)
        if equations.unstable_modes > _LOST_MODES and error > _LOST_ERROR:
            return give_up(Reason.LOST)
        if setbacks > patience:
            return give_up(Reason.STAGNATED)
        if error <= tolerance and (before is None or tolerance > TOLERANCE):
            equations.z = equations.z + step
            return Reason.CONVERGED
        if (found := _line_search(equations, step, normal, longest, only_downhill=far)) is None:
            return give_up(Reason.NO_DESCENT)
        length, following = found
        before, equations.z = equations.z, equations.z + length * step
        if length == 1 and not equations.shift:
            if jagged and max(error, equations.reach(following) / equations.displacement) < _NEAR:
                step, following = _take(equations, step, following, normal)
            before = _reuse_factors(equations, step, following, normal, tolerance, _FAST_ENOUGH if jagged else _FAST)
        jagged = False
    return give_up(Reason.TOO_MANY_ITERATIONS)


def _step(equations: Equations, at: Evaluation, z: Floats, normal: Floats | None) -> Floats:
    step = equations.correction(at, z)
    if normal is None:
        return step
    return step - equations.tangent * equations.dot(normal, step) / (equations.dot(normal, equations.tangent) or np.nan)


def _line_search(
    equations: Equations, step: Floats, normal: Floats | None, longest: float, *, only_downhill: bool
) -> tuple[float, Floats] | None:
    """The first length that lowers the energy, or else shortens the next step, with that next step.

    The second test, Deuflhard's, serves saddle points, and thin shells, whose best steps raise the energy for one
    iteration. Those of a tight membrane raise it so far that only the walls' share can judge them.
    """
    z, aim = equations.z, equations.z + step
    merit, size, given = equations.merit(equations.here, aim), equations.norm(step), equations.given(step)
    slope = equations.work(equations.residual(equations.here, aim), step) - given
    small = equations.reach(step) <= TOLERANCE * equations.displacement
    length = min(1.0, longest / max(equations.reach(step), TINY))
    for _ in range(_TRIALS):
        trial = z + length * step
        there = equations.evaluate(trial)
        wanted = merit + length * (_SUFFICIENT * slope + given * (1 - length / 2))
        downhill = slope < 0 and equations.merit(there, aim) <= wanted
        if equations.elastic.is_tight and there.finite and slope < 0 and not equations.shift:
            downhill |= equations.penalty(there) <= 2 * equations.penalty(equations.here) - length * slope
        if downhill or (there.finite and not only_downhill):
            following = _step(equations, there, trial, normal)
            if small or downhill or equations.norm(following) <= (1 - length / 4) * size:
                return length, following
        length /= _BACKTRACK
    return None


def _take(equations: Equations, last: Floats, step: Floats, normal: Floats | None) -> tuple[Floats, Floats]:
    """Moves by the step if it can be reached. Gives the last step taken, and the next by the same factors."""
    trial = equations.z + step
    if not (there := equations.evaluate(trial)).finite:
        return last, step
    equations.z = trial
    return step, _step(equations, there, trial, normal)


def _reuse_factors(
    equations: Equations, last: Floats, following: Floats, normal: Floats | None, tolerance: float, fast: float
) -> Floats | None:
    """Broyden's iteration on the old factors, while it is fast. Returns the state before a last step that was large."""
    steps, displacement = [last], equations.displacement
    squares = [equations.dot(last, last)]
    while equations.reach(steps[-1]) > tolerance * displacement:
        for i in range(len(steps) - 1):
            following = following + steps[i + 1] * (equations.dot(steps[i], following) / squares[i])
        if not equations.dot(following, following) < fast**2 * squares[-1] or len(steps) > _MOST_REUSES:
            large = equations.reach(steps[-1]) > _LARGE * tolerance * displacement
            return equations.z - steps[-1] if large else None
        step = following / (1 - equations.dot(steps[-1], following) / squares[-1])
        trial = equations.z + step
        if equations.reach(step) <= tolerance * displacement:
            equations.z = trial
            break
        there = equations.evaluate(trial)
        if not there.finite:
            break
        equations.z, following = trial, _step(equations, there, trial, normal)
        steps.append(step)
        squares.append(equations.dot(step, step))
    return None

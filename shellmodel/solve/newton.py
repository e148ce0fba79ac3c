"""Newton's method for the equilibrium next to a guess, whether it is stable or not."""

import numpy as np

from shellmodel.arrays import Floats
from shellmodel.solve.equations import Equations, Evaluation

TOLERANCE = 1e-6
"""Of the last step, relative to the displacement. That step is taken too, so the error left is far smaller."""

_FAST = 0.4
"""Factors are kept for as long as each step is this much shorter than the last."""


def correct(
    equations: Equations,
    before: Floats | None = None,
    *,
    normal: Floats | None = None,
    longest: float = np.inf,
    limit: int = 20,
    tolerance: float = TOLERANCE,
) -> bool:
    """Moves z to equilibrium, and says whether it got there. If so, the factors are those of the exact Hessian.

    before: the state from which a linear step led to z.
    normal: if given, the load is free and steps are orthogonal to this.
    longest: the furthest that one step may move a point.
    """
    for _ in range(limit):
        if not equations.linearise(before):
            return False
        step = _step(equations, equations.here, equations.z, normal)
        error = equations.reach(step) / equations.displacement
        equations.watch(equations.load, error)
        if not np.isfinite(error):
            return False
        if error <= tolerance and (before is None or tolerance > TOLERANCE):
            equations.z = equations.z + step
            return True
        start = equations.z
        found = _line_search(equations, step, normal, longest)
        if found is None:
            return False
        length, following = found
        equations.z = start + length * step
        before = start
        if length == 1:
            before = _reuse_factors(equations, step, following, normal, tolerance)
    return False


def _step(equations: Equations, at: Evaluation, z: Floats, normal: Floats | None) -> Floats:
    step = equations.correction(at, z)
    if normal is None:
        return step
    return step - equations.tangent * equations.dot(normal, step) / equations.dot(normal, equations.tangent)


def _line_search(
    equations: Equations, step: Floats, normal: Floats | None, longest: float
) -> tuple[float, Floats] | None:
    """The first length that lowers the energy, or else shortens the next step, with that next step.

    The second test serves saddle points, and thin shells, whose best steps raise the energy for one iteration.
    """
    z, aim = equations.z, equations.z + step
    merit, size = equations.merit(equations.here, aim), equations.norm(step)
    slope = float(equations.layout.sum(equations.residual(equations.here, aim) @ step[equations.owned]))
    small = equations.reach(step) <= TOLERANCE * equations.displacement
    length = min(1.0, longest / max(equations.reach(step), 1e-300))
    for _ in range(12):
        trial = z + length * step
        there = equations.evaluate(trial)
        if there.finite:
            following = _step(equations, there, trial, normal)
            downhill = slope < 0 and equations.merit(there, aim) <= merit + 0.1 * length * slope
            if small or downhill or equations.norm(following) <= (1 - length / 4) * size:
                return length, following
        length /= 2.5
    return None


def _reuse_factors(
    equations: Equations, last: Floats, following: Floats, normal: Floats | None, tolerance: float
) -> Floats | None:
    """Broyden's iteration on the old factors, while it is fast. Returns the state before a last step that was large."""
    steps, displacement = [last], equations.displacement
    squares = [equations.dot(last, last)]
    while equations.reach(steps[-1]) > tolerance * displacement:
        for i in range(len(steps) - 1):
            following = following + steps[i + 1] * (equations.dot(steps[i], following) / squares[i])
        if not equations.dot(following, following) < _FAST**2 * squares[-1] or len(steps) > 15:
            large = equations.reach(steps[-1]) > 100 * tolerance * displacement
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


def soften(equations: Equations, travel: float) -> None:
    """Softens the penalties to suit a move of this length."""
    equations.softness = equations.softness_for(travel)


def stiffen(equations: Equations) -> bool:
    """Takes one step back towards the true penalties, and moves z to suit. False means that there was none to take."""
    soft = equations.softness
    if soft == 1:
        return False
    hard = min(1.0, _STIFFENING * soft)
    if hard * 2 > 1:
        hard = 1.0
    # The depth goes as softness^-0.4, so z is nearly linear in that, and not in the softness itself.
    equations.softness = soft * (1 + (1 - (soft / hard) ** 0.4) / 0.45)
    there = equations.evaluate(equations.z)
    trial = equations.z + equations.correction(there, equations.z)
    equations.softness = hard
    if equations.merit(equations.evaluate(trial), trial) < equations.merit(there, trial):
        equations.z = trial
    return True


_STIFFENING = 20.0

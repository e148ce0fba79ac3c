"""A line search that follows the curved valley of a thin shell's energy."""

from shellmodel.arrays import Floats
from shellmodel.solve.equations import Equations

_BACKTRACK, _SHORTEST = 3, 1e-6
"""Each try costs two evaluations and a solve, so they shorten briskly, down to what rounding would hide."""


def curved_search(equations: Equations, step: Floats, longest: float, *, first: float = 1.0) -> float:
    """Moves by the best of a few multiples of `step`, and returns it, or zero if none lowers the energy.

    A straight step stretches a thin shell at second order. One more solve undoes that, and so bends the step to
    follow the valley.
    """
    z, here = equations.z, equations.here
    aim = z + step
    residual, misses = equations.residual(here, aim), equations.misses(here, aim)
    slope = -equations.drag(step) - residual if first == 1 else 0.0
    left = equations.misses(here, z) if equations.shift else 0.0

    def attempt(length: float) -> tuple[float, Floats]:
        trial = z + length * step
        trial[equations.multipliers] = (z + min(length, 1.0) * step)[equations.multipliers]
        there = equations.evaluate(trial)
        unseen = equations.given(step) * (1 - length) ** 2 / 2
        merit = equations.merit(there, aim) + unseen
        if not there.finite:
            return merit, trial
        beyond_linear = equations.residual(there, aim) - residual - length * slope
        expected_misses = misses + length * (left - misses)
        bend = equations.solve(beyond_linear, equations.misses(there, aim) - expected_misses)
        if equations.shift:
            bend[equations.multipliers] = 0
        if equations.reach(bend) > length * equations.reach(step):
            return merit, trial
        bent = equations.merit(equations.evaluate(trial + bend), aim) + unseen
        return min((merit, trial), (bent, trial + bend), key=_merit)

    start, most = equations.merit(here, aim) + equations.given(step) / 2, longest / equations.reach(step)
    length = initial = min(first, most)
    while (best := attempt(length))[0] >= start:
        length /= _BACKTRACK
        if length < _SHORTEST * initial:
            return 0.0
    growing = length == initial and (equations.shift > 0 or first != 1)
    while growing and 2 * length <= most and (longer := attempt(2 * length))[0] < best[0]:
        best, length = longer, 2 * length
    equations.z = best[1]
    return length


def _merit(attempt: tuple[float, Floats]) -> float:
    return attempt[0]

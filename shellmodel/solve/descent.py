"""Goes downhill in energy to a stable equilibrium, from anywhere."""

from collections.abc import Callable
from functools import partial

import numpy as np

from shellmodel.arrays import TINY
from shellmodel.errors import SolverStopped
from shellmodel.solve import saddle
from shellmodel.solve.equations import Equations
from shellmodel.solve.leap import leap
from shellmodel.solve.neutral import pin_neutral_modes
from shellmodel.solve.newton import TOLERANCE, correct
from shellmodel.solve.reason import Reason
from shellmodel.solve.shift import RELIEF, make_definite
from shellmodel.solve.softening import softened, stiffen
from shellmodel.solve.valley import curved_search

type Guard = Callable[[], float]
"""Looks at the state, raises if it has run away, and else says how far one step may move a point."""

_MOST_SADDLES = 25
"""A crumpling shell comes to rest on one saddle after another."""
_LIMIT, _POLISH = 400, 10
"""Iterations of one descent, which may be a whole snap, and of Newton's method after it, which starts very near."""
_ROUGH_LIMIT = 25
"""Iterations of a rough descent, after which the mesh may no longer suit the state."""
_HANDOVER, _HANDOVER_IF_SOFT = 100 * TOLERANCE, 1e-2
"""The error at which Newton's method takes over, and at which a softened wall is stiffened."""
_FLAT_GAIN, _FLAT_ERROR = 1e-9, 0.1
"""A step that gains this share of the energy runs along a neutral mode. It ends the descent unless it is this long."""
_TURNING_GAIN = 1e-6
"""The same where deep folds turn about their axis, over a mesh that resists them unevenly."""
_SLIGHT = 1 / 3
"""Of the energy, over the displacement squared. A greater viscous shift makes steps short far from equilibrium."""
_NEGLIGIBLE_SHIFT = 1e-3
"""A shift that is this small a share of the stiffness along the step is dropped."""
_SHORTENINGS, _SHORT_ENOUGH = 6, 1.5
"""Each costs a factorisation, so a step may stay this much too long."""
_RESTORING = 0.3 ** np.arange(4)
"""The shares of a move towards the constraints that are tried, until one can be reached."""


class Outgrown(SolverStopped):
    """A descent has gone as far as these unknowns can follow it. The equations stand there."""


def settle(
    equations: Equations,
    guard: Guard,
    *,
    kick: bool = False,
    symmetric: bool = False,
    bold: bool = False,
    turning: bool = False,
) -> Reason:
    """Moves z to a stable state at the present load. If it fails, z is as far down as it got.

    kick: first leave the present, unstable state along its mode.
    symmetric: the state has broken a symmetry of the problem, and so may have neutral modes.
    bold: leap, and leave a saddle before reaching it. That is quick from afar, but may pass over a near minimum.
    turning: a neutral mode is expected, along which the descent need not creep.
    """
    polish = partial(correct, equations, limit=_POLISH, factorised=True)
    for attempt in range(_MOST_SADDLES):
        if kick and not saddle.kick(equations, guard()):
            return Reason.STAYS_UNSTABLE
        equations.neutral = equations.neutral[:0]
        least_gain = _TURNING_GAIN if turning and not attempt else _FLAT_GAIN
        descend = partial(_descend, equations, guard, least_gain, bold=bold, wary=attempt > 0 and not kick)
        with softened(equations, equations.softness_for(None) if attempt == 0 and not kick else 1.0):
            reason, moved = descend()
            while reason and equations.softness < 1:
                stiffen(equations)
                reason, moved = descend()
        if not reason:
            return reason
        if not (equations.is_factorised_here or equations.linearise()):
            return equations.failure
        if kick or (moved and (symmetric or equations.unstable_modes)):
            pin_neutral_modes(equations)
        downhill = equations.save()
        if (reason := polish(longest=guard())) and len(equations.neutral):
            pin_neutral_modes(equations)
            reason = polish(longest=guard())
        if reason and not equations.unstable_modes:
            return reason
        if not reason:
            equations.restore(downhill)
            if attempt and not moved:
                return reason
        kick = bool(reason)
    return reason and Reason.STAYS_UNSTABLE


def approach(equations: Equations, guard: Guard) -> Reason:
    """Moves z some way downhill, against soft walls. It succeeds if that is within a few percent of an equilibrium."""
    equations.neutral = equations.neutral[:0]
    with softened(equations, equations.softness_for(None)):
        return _descend(equations, guard, _FLAT_GAIN, bold=False, wary=False, roughly=True)[0]


def _descend(
    equations: Equations, guard: Guard, least_gain: float, *, bold: bool, wary: bool, roughly: bool = False
) -> tuple[Reason, bool]:
    """Newton's method on a Hessian shifted until it is definite. Also says whether it had to move.

    wary: only a lack of gain ends it. A shift, or a slight stretch of a thin sheet, makes steps short too.
    roughly: it ends after few iterations, or as far from equilibrium as it would against a soft wall.
    """
    shift, before, aim = 0.0, None, None
    is_viscous = equations.viscosity is not None  # so that even a shifted step predicts the stresses well
    for iteration in range(_ROUGH_LIMIT if roughly else _LIMIT):
        longest, moved = guard(), iteration > 0
        if moved and equations.is_outgrown and equations.is_outgrown():
            raise Outgrown("the membrane has moved too far for its mesh")
        if not equations.linearise(before, shift, aim=aim):
            return equations.failure, moved
        if not make_definite(equations) or (equations.is_outgrown and not _shorten(equations, longest)):
            return Reason.INDEFINITE, moved
        shift = equations.shift
        restored = _restore_constraints(equations, longest) if shift and equations.constraints else 0.0
        residual = equations.residual(equations.here, equations.z)
        step = equations.solve(residual) if shift else equations.correction(equations.here, equations.z)
        error = max(restored, equations.reach(step)) / equations.displacement
        equations.watch(equations.load, error)
        start, gain, is_held = equations.z, abs(equations.work(residual, step)), restored <= equations.reach(step)
        if bold and shift and saddle.escape(equations, gain, longest):
            before = None
            continue
        flat = gain <= least_gain * abs(equations.here.values[0]) and error < _FLAT_ERROR and is_held
        is_near = error <= (_HANDOVER_IF_SOFT if roughly or equations.softness < 1 else _HANDOVER) and not wary
        is_held_back = is_viscous and shift * equations.displacement**2 > _SLIGHT * abs(equations.here.values[0])
        if (is_near and not is_held_back) or flat:
            return Reason.CONVERGED, moved
        if bold and (last := leap(equations, step, longest)) is not None:
            before, shift = last, shift / RELIEF
            continue
        length = curved_search(equations, step, longest)
        if not length and before is None and is_held:
            return Reason.CONVERGED, moved
        before = start if length and (is_viscous or not shift) else None
        aim = start + length * step if is_viscous else None
        shift = shift / RELIEF if length >= 1 else shift
        if shift and shift / equations.shift * equations.work(equations.drag(step), step) < _NEGLIGIBLE_SHIFT * gain:
            shift = 0.0
    return Reason.TOO_MANY_ITERATIONS, True


def _shorten(equations: Equations, longest: float) -> bool:
    """Raises the shift until a whole step can be taken. Over a long way, mere parts of steps would spoil the shape."""
    residual = equations.residual(equations.here, equations.z)
    for _ in range(_SHORTENINGS):
        step = equations.solve(residual)
        if (excess := equations.reach(step) / longest) < _SHORT_ENOUGH:
            break
        stiffness = -equations.work(residual, step) / equations.dot(step, step)
        if not equations.reshift(equations.shift + stiffness * (excess - 1)):
            return False
    return True


def _restore_constraints(equations: Equations, longest: float) -> float:
    """Moves towards them, and says how far. Within a shifted Newton step, this would inflate the multipliers."""
    move = equations.solve(np.zeros(equations.layout.owned), equations.misses(equations.here, equations.z))
    move[equations.multipliers] *= equations.share_of_give
    reach = equations.reach(move)
    for length in min(1.0, longest / max(reach, TINY)) * _RESTORING:
        if (there := equations.evaluate(equations.z + length * move)).finite:
            equations.z, equations.here = equations.z + length * move, there
            break
    return reach

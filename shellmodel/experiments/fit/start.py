"""A first trial that bears every load and is of the right scale, from a guess that may be neither."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from shellmodel.arrays import Floats
from shellmodel.errors import SolverStopped
from shellmodel.experiments.fit.model import Model, Trial
from shellmodel.experiments.fit.parameters import Parameters
from shellmodel.experiments.fit.points import Points

_STIFFER = np.log([1, 1.3, 2, 5, 30])
"""Than the best scale, to be tried in turn."""


def first_trial(model: Model, parameters: Parameters, points: Points) -> Trial:
    stiffening = parameters.stiffening()
    guess = np.clip(np.zeros(len(stiffening)), *parameters.limits)
    starts = [guess]
    if stiffening.any():
        scale = _best_scale(model.survey(guess, lambda trail: _is_far_enough(trail, points)), points)
        starts = [guess + (np.log(scale) + more) * stiffening for more in _STIFFER]
    for x in starts:
        try:
            return model.afresh(x)
        except SolverStopped as stop:
            reason = stop.reason
    raise SolverStopped(
        f"the fit could not start. With {parameters.describe(x)}, the largest load was not reached: {reason}. "
        "Check the data's units and the constants that are not free"
    )


def _is_far_enough(trail: Floats, points: Points) -> bool:
    """Whether a trail has gone nearly as far from its unloaded state as the data have, in their first column."""
    unloaded, first = trail[0, 1], points.values[points.column == 0]
    return bool(abs(trail[-1, 1] - unloaded) > 0.9 * np.abs(first - unloaded).max(initial=0))


def _best_scale(trail: Floats, points: Points) -> float:
    """Multiplying every modulus is dividing every load, so one path holds the curves of all scales."""
    trail = trail[np.append(True, trail[1:, 0] > np.maximum.accumulate(trail[:-1, 0]))]
    if len(trail) < 2:
        return 1.0
    curve = PchipInterpolator(trail[:, 0], trail[:, 1:])
    scales = points.loads[-1] / trail[-1, 0] * np.geomspace(1, 100, 500)
    return float(min(scales, key=lambda scale: np.linalg.norm(points.residuals(curve(points.loads / scale)))))

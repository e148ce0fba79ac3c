"""Least squares on a model whose every trial is dear, and may fail."""

from contextlib import suppress

import numpy as np
from scipy.optimize import least_squares, lsq_linear

from shellmodel.arrays import Floats
from shellmodel.errors import SolverStopped
from shellmodel.experiments.fit.model import Model, Trial
from shellmodel.experiments.fit.parameters import Parameters
from shellmodel.experiments.fit.points import Points
from shellmodel.experiments.fit.start import first_trial
from shellmodel.experiments.path import Observer

MOST_TRIALS = 40
_ROUNDS = 4
_RANGE = np.log(1e3)
"""How far a coordinate may go from the first trial."""

_SETTLED, _ACCEPTED = 0.03, 0.2
"""In standard errors, the step still to go at which the search ends, and that which a fresh solve may show."""

_RESOLUTION = 1e-5
"""The relative change of a measure that the solver can be trusted to resolve."""


class _Settled(Exception):
    pass


class Search:
    def __init__(self, model: Model, parameters: Parameters, points: Points, observer: Observer) -> None:
        self._model, self._parameters, self._points, self._observer = model, parameters, points, observer
        self.trials = 0
        self._obstacle = ""

    def run(self) -> Trial:
        """The best fit, solved afresh: warm starts could have kept to a branch that a plain run would not take."""
        self._observer.stage("finding the scale of the moduli")
        self._best = first_trial(self._model, self._parameters, self._points)
        self._count(self._best)
        low, high = self._parameters.limits
        self._bounds = np.maximum(low, self._best.x - _RANGE), np.minimum(high, self._best.x + _RANGE)
        for _ in range(_ROUNDS):
            self._descend()
            if self._to_go(self._best) > _ACCEPTED:
                break
            if self._best.trail is None:
                self._observer.stage("solving the best fit afresh")
                try:
                    self._best = self._model.afresh(self._best.x)
                except SolverStopped as stop:
                    self._obstacle = stop.reason
                    break
                self._count(self._best)
            if self._to_go(self._best) <= _ACCEPTED:
                return self._best
        last = self._parameters.describe(self._best.x)
        obstacle = f" At a trial further on, {self._obstacle}." if self._obstacle else ""
        raise SolverStopped(
            f"the fit did not converge in {self.trials} trials. It ended with {last}.{obstacle} "
            "Check the data's units and the case, start from other values, or free fewer parameters"
        )

    def _descend(self) -> None:
        """SciPy's first trust region has radius 1 about a start at zero, so it is given steps from here."""
        origin, points = self._best.x, self._points

        def residuals(step: Floats) -> Floats:
            trial = self._best if np.abs(step).max() < 1e-8 and self._best.x is origin else self._try(origin + step)
            if trial is None:
                return np.full(len(points.values), np.nan)
            if self._to_go(trial) <= _SETTLED:
                raise _Settled
            return points.residuals(trial.table)

        with suppress(_Settled):
            least_squares(
                residuals,
                np.zeros(len(origin)),
                lambda _: points.jacobian(self._best.slopes),
                bounds=(self._bounds[0] - origin, self._bounds[1] - origin),
                method="dogbox",
                x_scale=1.0,
                ftol=None,
                gtol=None,
                xtol=1e-4,
                max_nfev=max(MOST_TRIALS - self.trials, 1),
            )

    def _try(self, x: Floats) -> Trial | None:
        """The new best, or None: a trial is given up at the first load by which it fits worse than the best."""
        least = self._misfit(self._best.table)
        try:
            trial = self._model.near(x, self._best, lambda table: self._misfit(table) >= least)
        except SolverStopped as stop:
            self.trials += 1
            self._obstacle = stop.reason
            self._observer.stage(f"trial {self.trials} is given up: {stop.reason}")
            return None
        self._best, self._obstacle = trial, ""
        self._count(trial)
        return trial

    def _misfit(self, table: Floats) -> float:
        return float(np.sum(self._points.residuals(table) ** 2))

    def _to_go(self, trial: Trial) -> float:
        """How much a Gauss-Newton step of at most 1 in each coordinate promises, relative to the scatter."""
        points, (low, high) = self._points, self._parameters.limits
        residuals, jacobian = points.residuals(trial.table), points.jacobian(trial.slopes)
        scatter = float(np.sqrt(residuals @ residuals / max(len(residuals) - len(trial.x), 1)))
        noise = _RESOLUTION * float(np.linalg.norm(points.values / points.sigmas))
        sigma = max(scatter, noise / _SETTLED)
        bounds = np.maximum(low - trial.x, -1), np.minimum(high - trial.x, 1)
        left = lsq_linear(jacobian / sigma, -residuals / sigma, bounds, method="bvls").fun
        return float(np.sqrt(max(residuals @ residuals / sigma**2 - left @ left, 0)))

    def _count(self, trial: Trial) -> None:
        self.trials += 1
        points = self._points
        miss = np.linalg.norm(points.residuals(trial.table) * points.sigmas) / np.linalg.norm(points.values)
        self._observer.stage(f"trial {self.trials} misses the data by {miss:.3%}")

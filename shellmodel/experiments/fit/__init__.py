"""Material constants from a measured load curve, with their errors."""

from shellmodel.experiments.fit.result import Fit
from shellmodel.experiments.fit.study import fit

__all__ = ["Fit", "fit"]

"""Inverts a sparse Hessian that may be singular or indefinite."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh, splu

from shellmodel.arrays import Floats
from shellmodel.errors import SolverStopped

type Solve = Callable[[Floats], Floats]

LEAST_SHIFT = 1e-13
"""Relative to the largest stiffness. An eigenvalue nearer zero than this is lost in the Hessian's rounding."""


def factorise(hessian: sparse.csr_array, scale: float, neutral: Floats, last_shift: float) -> tuple[Solve, float]:
    """The inverse of hessian + shift × scale across the `neutral` motions, with a shift that makes it definite."""
    shift = last_shift / 10 if last_shift > 1e3 * LEAST_SHIFT else LEAST_SHIFT
    while shift < 1e3:
        if solve := _definite_inverse(hessian / scale + shift * sparse.eye_array(hessian.shape[0]), scale, neutral):
            return solve, shift
        shift = max(4 * shift, 1e2 * LEAST_SHIFT) if last_shift > LEAST_SHIFT else 30 * shift
    raise SolverStopped("the Hessian is not finite: check the bond potential's second derivative")


def _definite_inverse(matrix: sparse.csr_array, scale: float, neutral: Floats) -> Solve | None:
    try:
        # With pivots from the diagonal alone, LU is LDLᵀ, and the pivots have the signs of the eigenvalues.
        factors = splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    except RuntimeError:
        return None
    responses = factors.solve(neutral)
    schur = neutral.T @ responses
    unstable = np.sum(factors.U.diagonal() < 0) - np.sum(np.linalg.eigvalsh(schur + schur.T) < 0)
    if unstable or (factors.perm_r != factors.perm_c).any():
        return None

    def solve(load: Floats) -> Floats:
        step = factors.solve(load - neutral @ (neutral.T @ load))
        return (step - responses @ np.linalg.solve(schur, neutral.T @ step)) / scale

    return solve


def softest_mode(solve: Solve, size: int) -> Floats:
    if size == 1:
        return np.ones(1)
    guess = np.random.default_rng(0).normal(size=size)
    scale = np.linalg.norm(solve(guess))
    inverse = LinearOperator((size, size), lambda load: solve(load) / scale, dtype=float)
    return eigsh(inverse, k=1, which="LA", v0=guess, tol=1e-3)[1][:, 0]

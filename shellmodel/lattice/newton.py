"""A Newton minimiser for a network under supports and dead forces, on SciPy alone."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from shellmodel.arrays import Floats, Mask
from shellmodel.errors import InputError, SolverStopped
from shellmodel.lattice.inverse import LEAST_SHIFT, factorise, softest_mode
from shellmodel.lattice.network import Lattice
from shellmodel.lattice.supports import dead_forces, free_components, neutral_motions

EPSILON = float(np.finfo(float).eps)
TOLERANCE = 1e-8
"""The last step, relative to the deformation, in the energy norm. That step is still taken."""
SUFFICIENT = 0.1
"""The share of the predicted fall in energy that a step must deliver."""
REACH = 0.5
"""The most that one step changes a bond's vector, relative to its length. More could turn a triangle inside out."""
PATIENCE = 4
"""How many steps in a row may fail to improve on the best state."""


def minimise(
    lattice: Lattice,
    x: ArrayLike,
    *,
    fixed: ArrayLike | None = None,
    forces: ArrayLike | None = None,
    max_iterations: int = 200,
) -> Floats:
    """The positions at a local minimum of energy − Σ forces · x, found from x. Never a saddle.

    fixed: what keeps its value in x: vertex numbers, or a mask of vertices (vertex,) or components (vertex, 3).
    forces: (vertex, 3), constant in size and direction.

    No step contains a rigid motion that costs nothing. Raises SolverStopped if it finds no minimum.
    """
    start = np.array(x, dtype=float)
    if not np.isfinite(lattice.energy(start)):
        raise InputError("the energy is not finite: start with no collapsed triangle and no chain past its length", "x")
    free = free_components(fixed, len(start))
    potential = _Potential(lattice, start, free, dead_forces(forces, free))
    if not free.any():
        return start

    here = best = _Model(potential, potential.at(start), LEAST_SHIFT)
    uphill = 0
    for _ in range(max_iterations):
        if here.converged and here.state.value <= best.state.value + best.noise:
            return potential.moved(here.state, here.step).x
        # A straight step stretches a sheet that should only bend, and the next steps take that stretch out again.
        # So the energy may rise for a few steps, before the search falls back on the best state.
        state = potential.moved(here.state, here.reach * here.step)
        if best.is_improved_by(state, best.reach):
            uphill = 0
        elif uphill < PATIENCE and np.isfinite(state.value):
            uphill += 1
        else:
            here, state, uphill = best, best.backtrack(), 0
        if not uphill and here.near_saddle:
            state = here.leave_saddle(state)
        here = _Model(potential, state, here.shift)
        if not uphill:
            best = here
    raise SolverStopped(
        f"no minimum within {max_iterations} Newton iterations: the network may not bear these forces. "
        "Apply them in smaller steps, or raise max_iterations"
    )


@dataclass(frozen=True)
class _State:
    x: Floats
    value: float
    gradient: Floats
    size: float
    """The energy's scale: the elastic energy and the work of the forces, both counted as positive."""


@dataclass(frozen=True)
class _Potential:
    """The total potential. Its steps and gradients hold the free components only."""

    lattice: Lattice
    start: Floats
    free: Mask
    forces: Floats

    def at(self, x: Floats) -> _State:
        energy, gradient = self.lattice.energy_and_gradient(x)
        work = float(np.vdot(self.forces, x - self.start))
        return _State(x, energy - work, (gradient - self.forces)[self.free], abs(energy) + abs(work))

    def moved(self, state: _State, step: Floats) -> _State:
        x = state.x.copy()
        x[self.free] += step
        return self.at(x)


class _Model:
    """The quadratic model of the potential at one state, and its Newton step."""

    def __init__(self, potential: _Potential, state: _State, last_shift: float) -> None:
        self.potential, self.state = potential, state
        lattice, free, x = potential.lattice, potential.free, state.x
        hessian, unknowns = lattice.hessian(x), np.flatnonzero(free)
        stiffness = float(np.abs(hessian.data).max())
        neutral = neutral_motions(x, free, potential.forces, lattice._clamps.directors.T)
        self.solve, self.shift = factorise(hessian[unknowns][:, unknowns], stiffness, neutral, last_shift)
        self.step = -self.solve(state.gradient)
        self.decrement = -float(state.gradient @ self.step)

        move = np.zeros_like(x)
        move[free] = self.step
        lengths, changes = (np.linalg.norm(np.diff(v[lattice.stencils[0]], axis=1), axis=-1) for v in (x, move))
        self.spacing = float(lengths.mean())
        self.reach = REACH / max(REACH, float((changes / lengths).max()))

        # Rounding the positions strains the bonds: neither the decrement nor the energy is known beyond that.
        jitter = EPSILON * np.abs(x).max()
        resolution = x.size * stiffness * jitter**2
        self.noise = 10 * (x.size * stiffness * jitter * self.spacing + EPSILON * state.size)
        self.converged = self.shift == LEAST_SHIFT and self.decrement <= TOLERANCE**2 * state.size + resolution
        self.near_saddle = self.shift > LEAST_SHIFT and self.decrement <= 1e-4 * state.size + resolution

    def is_improved_by(self, trial: _State, length: float) -> bool:
        change = trial.value - self.state.value
        if max(abs(change), self.decrement) < self.noise:
            # Rounding hides a change this small in the energy, but not in the gradient.
            move = (trial.x - self.state.x)[self.potential.free]
            change = float((trial.gradient + self.state.gradient) @ move) / 2
        return bool(change <= -SUFFICIENT * length * self.decrement)

    def backtrack(self) -> _State:
        for length in self.reach * 0.5 ** np.arange(1, 40):
            trial = self.potential.moved(self.state, length * self.step)
            if self.is_improved_by(trial, length):
                return trial
        if self.near_saddle:
            return self.state
        raise SolverStopped("no step lowers the energy: a triangle may be collapsing, or a bond breaking")

    def leave_saddle(self, state: _State) -> _State:
        """The lowest state along the softest mode, to which a symmetric gradient is blind."""
        mode = softest_mode(self.solve, len(self.step))
        mode *= (-REACH if state.gradient @ mode > 0 else REACH) * self.spacing / np.abs(mode).max()
        trials = (self.potential.moved(state, length * mode) for length in 0.5 ** np.arange(16))
        return min(state, *trials, key=lambda trial: trial.value)

"""The conditions of equilibrium of a constrained potential, and their linearisation."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from shellmodel.arrays import Floats
from shellmodel.solve.drive import Drive
from shellmodel.solve.linear.bordered import Bordered, Gauge
from shellmodel.solve.linear.holds import Holds
from shellmodel.solve.linear.layout import Layout
from shellmodel.solve.linear.matrix import SymmetricMatrix
from shellmodel.solve.linear.stopwatch import Stopwatch
from shellmodel.solve.reason import Reason
from shellmodel.solve.term import Constraint, Elastic, Load, Term

_ANGLE_LENGTH = 0.01
"""The length that makes a change of angle comparable with a movement, on a surface of unit diameter."""
_LEAST_DISPLACEMENT = 1e-6
"""It keeps tolerances, which are relative to the displacement, above rounding errors."""
_SAME_STATE = 1e-6
"""Of the displacement. It is Newton's tolerance, whose last step is taken after the last factorisation."""
_SPRING = 1e-4
"""Of the gauge's pins, relative to the stiffest unknown. They are taken away again, so only rounding cares."""
_LOAD_DIFFERENCE = 1e-5
"""Relative, in a central difference: about the cube root of the rounding error."""

type Watch = Callable[[float, float], None]
"""Hears of the load and the error of each iteration."""


class Evaluation(NamedTuple):
    """Of each term, at some u: from these follow the potential and residual for any load and multipliers."""

    values: Floats
    gradients: Floats

    @property
    def finite(self) -> bool:
        return bool(np.isfinite(self.values).all())


class State(NamedTuple):
    z: Floats
    memory: Floats
    neutral: Floats


class Equations:
    """Makes elastic + Σ weight(load) term + Σ multiplier (term - target(load)) - Σ G(multiplier) stationary.

    The state `z`, and every step, is one array: the unknowns u with their ghosts, the multipliers, and last the load.
    It is replaced, never changed in place. `mass` is the area that each owned unknown stands for, and zero for angles.
    `fingerprint` gives each an arbitrary number that does not depend on the ranks.
    `is_outgrown` says whether z has moved further than these unknowns can follow.
    A shift of the Hessian holds steps back by their `drag`. `viscosity`, if it is set, adds to that a matrix at z.

    The solver's functions move z only if they say so, and leave the loads, the softness and the watch as they were.
    """

    def __init__(
        self,
        layout: Layout,
        elastic: Elastic,
        rest: Floats,
        *,
        mass: Floats,
        fingerprint: Floats,
        holds: Holds,
        gauge: Gauge,
        constraints: Sequence[Constraint] = (),
        is_outgrown: Callable[[], bool] | None = None,
        options: str = "",
    ) -> None:
        self.layout, self.elastic, self.mass, self.holds, self.gauge = layout, elastic, mass, holds, gauge
        self.constraints, self.fingerprint, self.is_outgrown = constraints, fingerprint, is_outgrown
        self.apply(())
        self.softness = 1.0
        self.neutral: Floats = np.zeros((0, layout.owned))
        self.watch: Watch = lambda load, error: None
        self.owned, self.multipliers = slice(layout.owned), slice(layout.size, -1)
        self.z = self.rest = self.extend(rest)
        self.matrix = SymmetricMatrix(layout, elastic.stencils)
        self.factor = layout.factor(self.matrix, options)
        self._exact_at: Floats | None = None
        self.viscosity: Callable[[Floats, SymmetricMatrix], None] | None = None
        self._viscous: SymmetricMatrix | None = None
        self.inertia = np.where(mass > 0, mass, (layout.sum(mass.sum()) / layout.global_size) ** 2)
        self._lengths = np.where(mass > 0, 1.0, _ANGLE_LENGTH)

    @property
    def stopwatch(self) -> Stopwatch:
        return self.factor.stopwatch

    def report_to(self, stopwatch: Stopwatch, watch: Watch) -> None:
        self.factor.stopwatch, self.watch = stopwatch, watch

    @contextmanager
    def watched_by(self, extra: Watch) -> Iterator[None]:
        """Within this, one more hears of each iteration. It may raise, to stop the solver."""
        usual = self.watch

        def both(load: float, error: float) -> None:
            usual(load, error)
            extra(load, error)

        self.watch = both
        try:
            yield
        finally:
            self.watch = usual

    def apply(
        self,
        loads: Sequence[Load],
        softness_for: Callable[[Floats | None], float] = lambda move: 1.0,
        drive: Drive | None = None,
    ) -> None:
        """In place of the present loads. Their penalties are scaled by `softness_for` a move, or for an unknown one."""
        self._loads, self._softness_for, self._drive = tuple(loads), softness_for, drive

    @property
    def loads(self) -> Sequence[Load]:
        return self._loads

    @property
    def drive(self) -> Drive | None:
        return self._drive

    def softness_for(self, move: Floats | None) -> float:
        return self._softness_for(move)

    @property
    def load(self) -> float:
        return float(self.z[-1])

    @property
    def unstable_modes(self) -> int:
        return self._bordered.unstable_modes

    @property
    def is_factorised_here(self) -> bool:
        """Whether the factors are those of the exact Hessian at z, to within the solver's tolerance."""
        return self._exact_at is not None and self.reach(self.z - self._exact_at) <= _SAME_STATE * self.displacement

    def save(self) -> State:
        return State(self.z, self.elastic.memory.copy(), self.neutral)

    def restore(self, state: State) -> None:
        self.z, self.elastic.memory[:], self.neutral = state

    def extend(self, u: Floats) -> Floats:
        """The step that changes only the unknowns. Their ghosts may be left out."""
        step = np.zeros(self.layout.size + len(self.constraints) + 1)
        step[: len(u)] = u
        return self.layout.share(step)

    def at_load(self, load: float) -> Floats:
        return np.append(self.z[:-1], load)

    def swerve(self, z: Floats, move: Floats) -> Floats | None:
        """The first that any load asks for, as a step."""
        swerves = (load.term.swerve(z, move) for load in self.loads)
        return next((self.extend(self.holds.project(each)) for each in swerves if each is not None), None)

    def dot(self, a: Floats, b: Floats) -> float:
        return float(self.layout.sum((self.mass * a[self.owned]) @ b[self.owned]))

    def work(self, force: Floats, step: Floats) -> float:
        """Of a force on the owned unknowns."""
        return float(self.layout.sum(force @ step[self.owned]))

    def norm(self, step: Floats) -> float:
        return float(np.sqrt(self.dot(step, step)))

    def reach(self, step: Floats) -> float:
        """The furthest that a step moves any point."""
        return self.layout.max(np.abs(step[self.owned]) * self._lengths)

    @property
    def displacement(self) -> float:
        """The scale against which a step is small."""
        return max(self.drive.travel() if self.drive else self.reach(self.z - self.rest), _LEAST_DISPLACEMENT)

    def weighted_terms(self, z: Floats) -> list[tuple[Term, float]]:
        """The elastic energy, the loads and the constraints, each with its weight in the potential."""
        terms = [self.elastic, *(load.term for load in self.loads), *(held.term for held in self.constraints)]
        return list(zip(terms, self._weights(z).tolist(), strict=True))

    def evaluate(self, z: Floats, matrix: SymmetricMatrix | None = None) -> Evaluation:
        with self.stopwatch("assemble"):
            terms = self.weighted_terms(z)
            values, gradients = np.zeros(len(terms)), np.zeros((len(terms), self.layout.size))
            for i, (term, weight) in enumerate(terms):
                values[i] = term.add(z, gradients[i], matrix, weight) + 0 * gradients[i].sum()
                self.layout.collect(gradients[i])
            return Evaluation(self.layout.sum(values), self.holds.project(gradients[:, self.owned]))

    def reevaluate(self) -> None:
        """Brings `here` to z, and keeps the factors."""
        self.here = self.evaluate(self.z)

    def residual(self, at: Evaluation, z: Floats) -> Floats:
        return self._weights(z) @ at.gradients

    def misses(self, at: Evaluation, z: Floats) -> Floats:
        return at.values[1 + len(self.loads) :] - [held.target(z[-1]) for held in self.constraints] - self._give(z)[1]

    def stored(self, at: Evaluation, z: Floats) -> float:
        """The elastic energy, with that in the constraints' give."""
        integrals, amounts, _ = self._give(z)
        return float(at.values[0] + z[self.multipliers] @ amounts - integrals.sum())

    def potential(self, at: Evaluation, z: Floats) -> float:
        """With the load and multipliers of z."""
        loads = slice(1, 1 + len(self.loads))
        work = self._weights(z)[loads] @ at.values[loads] + z[self.multipliers] @ self.misses(at, z)
        return self.stored(at, z) + float(work)

    def merit(self, at: Evaluation, z: Floats) -> float:
        """The augmented Lagrangian, which a good step lowers. It is infinite where the state cannot be reached."""
        if not at.finite:
            return np.inf
        # A step aims at the give as it was linearised, so that is what it must be judged by.
        multipliers, (_, amounts, slopes) = self._linear_give
        misses = self.misses(at, z) + self._give(z)[1] - amounts - slopes * (z[self.multipliers] - multipliers)
        return self.potential(at, z) + float(misses**2 @ (1 / self._bordered.compliance[: len(misses)]))

    def given(self, step: Floats) -> float:
        """The stiffness that the constraints' give adds along a step. A merit at the step's end does not see it."""
        return float(self._linear_give[1][2] @ step[self.multipliers] ** 2)

    @property
    def share_of_give(self) -> Floats:
        """For each constraint, how much of a miss its own give takes up, rather than a change of shape."""
        slopes = self._linear_give[1][2]
        return slopes / self._bordered.compliance[: len(slopes)]

    def linearise(self, before: Floats | None = None, shift: float = 0.0, *, aim: Floats | None = None) -> bool:
        """Evaluates `here` at z, and factorises the Hessian plus `shift` times the drag. False means that it failed.

        With the state `before` the last step, the geometric stiffness uses the stresses which that step predicted.
        If it was bent on its way to z, `aim` is where it would have led.
        """
        with self.stopwatch("assemble"):
            for term in (self.elastic, *(load.term for load in self.loads)):
                term.anticipate(before, self.z if aim is None else aim)
                term.rebase(self.z)
            self.matrix.values[:] = 0
        self.here, self._linearised_at = self.evaluate(self.z, self.matrix), self.z
        self._exact_at = self.z if before is None and not shift and self.softness == 1 else None
        stiffest = self.layout.max(np.abs(self.matrix.diagonal))
        if not (self.here.finite and np.isfinite(stiffest)):
            return False
        self.holds.stiffen(self.matrix, stiffest)
        self._spring, self.shift, self._viscous = _SPRING * stiffest, 0.0, None
        self.matrix.add_diagonal(self._spring * self.gauge.pins.sum(axis=0))
        return self.reshift(shift)

    @property
    def failure(self) -> Reason:
        """Why they could not be linearised."""
        return Reason.SINGULAR if self.here.finite else Reason.NOT_FINITE

    def reshift(self, shift: float) -> bool:
        """Factorises the same Hessian with another shift."""
        if shift != self.shift:
            self._add_drag(shift - self.shift)
        self.shift = shift
        self._exact_at = None if shift else self._exact_at
        self.stopwatch.factorisations += 1
        if not self.factor.factorise():
            return False
        self.reborder()
        return True

    def drag(self, step: Floats) -> Floats:
        """The force with which the shift resists a step, on the owned unknowns."""
        force = self.inertia * step[self.owned]
        if self.shift and self._viscous is not None:
            force += self.holds.project(self.layout.collect(self._viscous @ step[: self.layout.size])[self.owned])
        return self.shift * force

    def reborder(self) -> None:
        """Takes up a change of the `neutral` modes, which steps leave alone."""
        gradients = self.here.gradients[1 + len(self.loads) :]
        rows = self.holds.project(np.vstack([gradients, self.gauge.rows, self.mass * self.neutral]))
        give = self._give(self.z)
        self._linear_give = self.z[self.multipliers], give
        self._bordered = Bordered(self.layout, self.factor, rows, self.gauge.pins, self._spring, give[2].tolist())
        self._tangent: Floats | None = None

    def solve(self, residual: Floats, misses: Floats | None = None) -> Floats:
        """The step that cancels these errors to first order, with the factors as they stand."""
        count = len(self.constraints)
        u, reactions = self._bordered.solve(residual, np.zeros(count) if misses is None else misses)
        step = self.extend(self.holds.project(u))
        step[self.multipliers] = reactions[:count]
        return step

    def correction(self, at: Evaluation, z: Floats) -> Floats:
        return self.solve(self.residual(at, z), self.misses(at, z))

    @property
    def tangent(self) -> Floats:
        """dz/dload where the factors were made."""
        if self._tangent is None:
            scale = abs(self.load) if self.has_penalty and self.load else max(abs(self.load), 1.0)
            change = self.drive.nudge() if self.drive else _LOAD_DIFFERENCE * scale
            up, down = self.at_load(self.load + change), self.at_load(self.load - change)
            slopes = (self._weights(up) - self._weights(down)) / (2 * change)
            misses = (self.misses(self.here, up) - self.misses(self.here, down)) / (2 * change)
            drift = self._drift(change) if self.drive else 0.0
            self._tangent = self.solve(slopes @ self.here.gradients + drift, misses)
            self._tangent[-1] = 1.0
        return self._tangent

    @property
    def has_penalty(self) -> bool:
        return any(load.penalty for load in self.loads)

    def penalty(self, at: Evaluation) -> float:
        """The penalties' share of the potential."""
        weights = self._weights(self.z)
        return sum(weights[i] * at.values[i] for i, load in enumerate(self.loads, 1) if load.penalty)

    @property
    def penalty_force(self) -> Floats:
        """The penalties' share of the residual `here`."""
        terms = [i for i, load in enumerate(self.loads, 1) if load.penalty]
        return self._weights(self.z)[terms] @ self.here.gradients[terms]

    def _add_drag(self, amount: float) -> None:
        self.matrix.add_diagonal(amount * self.inertia)
        if self.viscosity is not None:
            with self.stopwatch("assemble"):
                if self._viscous is None:
                    self._viscous = self.matrix.blank()
                    self.viscosity(self._linearised_at, self._viscous)
                self.matrix.values += amount * self._viscous.values

    def _give(self, z: Floats) -> Floats:
        """Rows of G, G′ and G″."""
        pairs = zip(self.constraints, z[self.multipliers].tolist(), strict=True)
        return np.array([held.give(multiplier) for held, multiplier in pairs]).reshape(-1, 3).T

    def _drift(self, change: float) -> Floats:
        """How fast the residual changes as the load moves its terms. It must be taken just where the factors were
        made, since the last and tiny step of Newton's method still changes a wall's stiffness by a percent.
        """
        z, total = self._linearised_at, np.zeros(self.layout.size)
        for load, weight in zip(self.loads, self._weights(z)[1:], strict=False):
            up, down = np.zeros((2, self.layout.size))
            load.term.add(np.append(z[:-1], z[-1] + change), up)
            load.term.add(np.append(z[:-1], z[-1] - change), down)
            total += weight * (up - down) / (2 * change)
        self.layout.collect(total)
        return self.holds.project(total[self.owned])

    def _weights(self, z: Floats) -> Floats:
        loads = [load.weight(z[-1]) * (self.softness if load.penalty else 1.0) for load in self.loads]
        return np.array([1.0, *loads, *z[self.multipliers]])

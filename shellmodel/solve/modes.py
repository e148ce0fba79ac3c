"""The eigenmodes of the constrained Hessian that decide stability, by SLEPc."""

from typing import NamedTuple

import numpy as np
from petsc4py import PETSc
from slepc4py import SLEPc

from shellmodel.arrays import Floats
from shellmodel.solve.equations import Equations
from shellmodel.solve.shift import generic, make_definite


class Mode(NamedTuple):
    """The stiffness for each unit of mass, and a step of unit norm."""

    stiffness: float
    shape: Floats


class _Compliance:
    """√M K⁻¹ √M, which is symmetric although angles have no mass."""

    def __init__(self, equations: Equations) -> None:
        self.equations, self.root = equations, np.sqrt(equations.mass)

    def response(self, x: Floats) -> Floats:
        return self.equations.solve(self.equations.holds.project(-self.root * x))

    def mult(self, _matrix: PETSc.Mat, x: PETSc.Vec, y: PETSc.Vec) -> None:
        y.array[:] = self.root * self.response(x.array_r)[self.equations.owned]


def nearest_modes(equations: Equations, count: int, *, unstable: bool, tolerance: float = 1e-3) -> list[Mode]:
    """Up to `count` stable or unstable modes, nearest to neutral first, for the factors as they stand.

    Unstable modes that are far from neutral hide among the stiff stable ones, and are left out.
    A Krylov space sees one mode of an exact pair, so each mode is sought in the complement of those before it.
    """
    layout, compliance = equations.layout, _Compliance(equations)
    sizes = ((layout.owned, layout.global_size),) * 2
    operator = PETSc.Mat().createPython(sizes, compliance, comm=layout.comm).setUp()
    found: list[PETSc.Vec] = []
    modes = []
    for number in range(min(count, layout.global_size - 2)):
        vector = operator.createVecRight()
        vector.array[:] = compliance.root * generic(equations, number)
        solver = SLEPc.EPS().create(layout.comm)
        solver.setOperators(operator)
        solver.setProblemType(SLEPc.EPS.ProblemType.HEP)
        solver.setWhichEigenpairs(SLEPc.EPS.Which.SMALLEST_REAL if unstable else SLEPc.EPS.Which.LARGEST_REAL)
        solver.setDimensions(1, min(8, layout.global_size - number))
        solver.setTolerances(tolerance, 12 if unstable else 100)
        solver.setInitialSpace(vector)
        if found:
            solver.setDeflationSpace(found)
        solver.solve()
        value = solver.getEigenpair(0, vector).real if solver.getConverged() else 0.0
        solver.destroy()
        found.append(vector)
        if not value or (value < 0) != unstable:
            break
        shape = compliance.response(vector.array_r)
        modes.append(Mode(1 / value - equations.shift, shape / equations.norm(shape)))
    for thing in (operator, *found):
        thing.destroy()
    return modes


def unstable_modes(equations: Equations, count: int) -> list[Mode]:
    """`count` of the unstable modes, however far from neutral they are."""
    modes = nearest_modes(equations, count, unstable=True)
    if len(modes) < count:
        if make_definite(equations):
            modes = nearest_modes(equations, count, unstable=False)
        equations.reshift(0.0)
    return modes

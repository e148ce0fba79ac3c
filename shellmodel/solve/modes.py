"""The eigenmodes of the constrained Hessian that are nearest to neutral, by SLEPc."""

from typing import NamedTuple

import numpy as np
from petsc4py import PETSc
from slepc4py import SLEPc

from shellmodel.arrays import Floats
from shellmodel.errors import SolverStopped
from shellmodel.solve.equations import Equations


class Modes(NamedTuple):
    """Stiffnesses for each unit of mass, nearest to zero first, and shapes (mode, z) of unit norm."""

    stiffness: Floats
    shapes: Floats


class _Compliance:
    """√M K⁻¹ √M, which is symmetric although angles have no mass."""

    def __init__(self, equations: Equations) -> None:
        self.equations, self.root = equations, np.sqrt(equations.mass)

    def response(self, x: Floats) -> Floats:
        return self.equations.solve(self.equations.holds.project(-self.root * x))

    def mult(self, _matrix: PETSc.Mat, x: PETSc.Vec, y: PETSc.Vec) -> None:
        y.array[:] = self.root * self.response(x.array_r)[self.equations.owned]


def generic(equations: Equations, seed: int = 0) -> Floats:
    """A rough field with no symmetry, on the owned unknowns, that does not depend on the ranks."""
    return np.sin((1 + seed) * equations.fingerprint)


def nearest_modes(equations: Equations, count: int, *, unstable: bool, tolerance: float = 1e-4) -> Modes:
    """The `count` stable or unstable modes nearest to neutral, for the factors as they stand.

    A Krylov space sees one mode of an exact pair, so each mode is sought in the complement of those before it.
    """
    layout, compliance = equations.layout, _Compliance(equations)
    sizes = ((layout.owned, layout.global_size),) * 2
    operator = PETSc.Mat().createPython(sizes, compliance, comm=layout.comm).setUp()
    which = SLEPc.EPS.Which.SMALLEST_REAL if unstable else SLEPc.EPS.Which.LARGEST_REAL
    found: list[PETSc.Vec] = []
    stiffness, shapes = [], []
    for number in range(count):
        vector = operator.createVecRight()
        vector.array[:] = compliance.root * generic(equations, number)
        solver = SLEPc.EPS().create(layout.comm)
        solver.setOperators(operator)
        solver.setProblemType(SLEPc.EPS.ProblemType.HEP)
        solver.setWhichEigenpairs(which)
        solver.setDimensions(1, min(10, layout.global_size - number))
        solver.setTolerances(tolerance, 300)
        solver.setInitialSpace(vector)
        if found:
            solver.setDeflationSpace(found)
        solver.solve()
        if not solver.getConverged():
            raise SolverStopped("SLEPc did not converge on the modes that decide stability")
        stiffness.append(1 / solver.getEigenpair(0, vector).real)
        solver.destroy()
        shape = compliance.response(vector.array_r)
        shapes.append(shape / equations.norm(shape))
        found.append(vector)
    for thing in (operator, *found):
        thing.destroy()
    return Modes(np.array(stiffness), np.array(shapes))

"""The network's density in a DOLFINx form of one's own: a plane sheet, pulled to 1.5 times its length.

Run it with `python demos/own_form.py`, or under `mpiexec`.
"""

from mpi4py import MPI  # before dolfinx, which finds the MPI library through it

# isort: split
import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem.petsc import NonlinearProblem

import shellmodel as sm

STRETCH = 1.5
network = sm.Network(sm.Harmonic(k=1.0), D=0.0)

sheet = mesh.create_unit_square(MPI.COMM_WORLD, 8, 8)
space = fem.functionspace(sheet, ("Lagrange", 1, (2,)))
u = fem.Function(space)

F = ufl.Identity(2) + ufl.grad(u)
energy = network.density(F.T * F, ufl.zero(2, 2)) * ufl.dx(degree=1)


def slide(axis: int, position: float, displacement: float) -> fem.DirichletBC:
    """Moves the edge at this position along the axis, and lets it slide across."""
    facets = mesh.locate_entities_boundary(sheet, 1, lambda x: np.isclose(x[axis], position))
    return fem.dirichletbc(displacement, fem.locate_dofs_topological(space.sub(axis), 1, facets), space.sub(axis))


def integral(form: ufl.Form) -> float:
    return sheet.comm.allreduce(fem.assemble_scalar(fem.form(form)))


u.interpolate(lambda x: np.stack([(STRETCH - 1) * x[0], 0 * x[1]]))
NonlinearProblem(
    ufl.derivative(energy, u),
    u,
    bcs=[slide(0, 0.0, 0.0), slide(0, 1.0, STRETCH - 1), slide(1, 0.0, 0.0)],
    petsc_options_prefix="own_form_",
    petsc_options={"snes_rtol": 1e-10, "snes_error_if_not_converged": True, "ksp_type": "preonly", "pc_type": "lu"},
).solve()

stored, width = integral(energy), integral(F[1, 1] * ufl.dx)
if sheet.comm.rank == 0:
    # The sheet narrows until its slanted bonds are back at their rest length, so the bonds along x hold all the energy.
    print(f"width  {width:.8f}, exact {np.sqrt((4 - STRETCH**2) / 3):.8f}")
    print(f"energy {stored:.8f}, exact {(STRETCH - 1) ** 2 / np.sqrt(3):.8f}")

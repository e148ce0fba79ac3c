"""The suction at which an aspirated membrane folds, against its hinge stiffness D.

Measure that suction, and the curve gives the bending modulus √3 D/2. Lengths are in pipette radii, and k = 1.
Run it with `python demos/critical_suction.py`, or under `mpiexec`.
"""

import argparse

import numpy as np
from matplotlib.figure import Figure
from mpi4py import MPI

import shellmodel as sm


class StopAtBuckling(sm.Observer):
    def found(self, path: sm.Path) -> None:
        raise sm.SolverStopped("the membrane buckles")


def buckle(D: float, mesh_size: float) -> sm.Critical:
    problem = sm.Problem(
        sm.disc(3.0),
        sm.Network(sm.Harmonic(k=1.0), D=D, orientation="isotropic"),
        sm.Pipette(1.0, lip_radius=0.25),
        loads=[200 * D],
        supports=[sm.Support("rim", "sliding")],
        mesh_size=mesh_size,
        branch="unstable",
    )
    try:
        path = sm.simulate(problem, observer=StopAtBuckling())
    except sm.SolverStopped as stop:
        assert stop.path is not None
        path = stop.path
    if not path.critical:
        raise SystemExit(f"With D = {D:g}, no buckling was found: {path.reason or 'the membrane stays stable'}")
    return path.critical[0]


def folds(critical: sm.Critical) -> int:
    """The number of waves round the axis that best fits the mode, where it is large."""
    assert critical.shape is not None
    (x, y, _), mode = critical.shape.points.T, critical.shape.point_fields["mode_1"]
    waves = np.exp(1j * np.outer(np.arange(25), np.arctan2(y, x)))
    return int(np.abs(MPI.COMM_WORLD.allreduce(waves @ mode[:, 2] ** 3)).argmax())


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--D", type=float, nargs="+", default=[0.00025, 0.0005, 0.001, 0.002])
parser.add_argument("--mesh-size", type=float, default=0.16)
parser.add_argument("--picture", default="critical_suction.png")
arguments = parser.parse_args()

curve = []
for D in sorted(arguments.D):
    critical = buckle(D, arguments.mesh_size)
    curve.append((D, critical.load, folds(critical)))
    if MPI.COMM_WORLD.rank == 0:
        print(f"D {D:<8g} critical suction {critical.load:<8.4g} folds {curve[-1][2]}", flush=True)

if MPI.COMM_WORLD.rank == 0:
    figure = Figure(figsize=(6, 4), dpi=90, layout="constrained")
    axes = figure.subplots()
    axes.loglog(*np.transpose(curve)[:2], "o-")
    for D, suction, count in curve:
        axes.annotate(f"{count} folds", (D, suction), (6, -12), textcoords="offset points")
    axes.set(xlabel="$D / (k R_p^2)$", ylabel="critical suction $\\times R_p / k$")
    axes.margins(0.15)
    axes.set_xticks(arguments.D, [f"{D:g}" for D in arguments.D])
    axes.xaxis.set_minor_formatter("")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(which="both", alpha=0.3)
    figure.savefig(arguments.picture)

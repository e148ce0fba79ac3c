"""Where each public name comes from. Importing this starts no MPI and compiles nothing."""

from shellmodel.errors import InputError, ShellmodelError, SolverStopped
from shellmodel.experiments.compare import compare
from shellmodel.experiments.fit import fit
from shellmodel.experiments.identify import identify
from shellmodel.experiments.measurements import Measurements
from shellmodel.experiments.onset import critical_load
from shellmodel.experiments.path import Critical, Observer, Path
from shellmodel.experiments.problem import (
    EdgeForce,
    Forces,
    Pipette,
    PointForce,
    Pressure,
    Problem,
    Support,
    Tweezers,
    Volume,
)
from shellmodel.experiments.run import aspirate, simulate
from shellmodel.material import (
    Bond,
    Density,
    Harmonic,
    Helfrich,
    Koiter,
    LennardJones,
    Material,
    Moduli,
    Morse,
    Network,
    WlcPow,
)
from shellmodel.surface.base import Surface
from shellmodel.surface.imported import from_triangles, read_surface
from shellmodel.surface.info import mesh_info
from shellmodel.surface.shapes import cylinder, disc, icosahedron, rectangle, red_cell, sphere

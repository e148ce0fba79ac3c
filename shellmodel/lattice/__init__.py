"""The discrete spring-and-hinge network, as an independent reference."""

from shellmodel.lattice.lammps import write_lammps
from shellmodel.lattice.network import Lattice
from shellmodel.lattice.newton import minimise

__all__ = ["Lattice", "minimise", "write_lammps"]
